import { errnoOf } from "../os/files.ts";
import { type Candidate, candidatesFor } from "./layouts.ts";
import type { Platform } from "./platform.ts";

/** The entries of a directory; `null` if it can be entered but not read. */
type Listing = Map<string, Deno.DirEntry> | null;

/** One directory on the way to a candidate, and its path from the locker's top. */
interface Step {
  name: string;
  path: string;
}

type Route = Candidate & { steps: Step[] };

const routeCache = new Map<string, Route[]>();

function routeTo(candidate: Candidate): Route {
  let path = "";
  const steps = candidate.path.slice(1).split("/").map((name) => ({
    name,
    path: path += `/${name}`,
  }));
  return { path, sysname: candidate.sysname, complete: true, steps };
}

/** The routes to `type` under those of `sysnames` that a locker has. Most have the same ones. */
function routesFor(sysnames: string[], machtype: string, type: string): Route[] {
  const key = `${type}/${machtype}/${sysnames.join("/")}`;
  const platform = { sysname: sysnames[0] ?? "", compatible: sysnames.slice(1), machtype };
  const routes = routeCache.get(key) ?? candidatesFor(platform, { path: "", type }).map(routeTo);
  routeCache.set(key, routes);
  return routes;
}

function listingOf(directory: string): Listing {
  const entries = new Map<string, Deno.DirEntry>();
  try {
    for (const entry of Deno.readDirSync(directory)) entries.set(entry.name, entry);
  } catch (error) {
    if (errnoOf(error) === "EACCES") return null;
  }
  return entries;
}

/**
 * Finds several directories of one locker, as `findDirectory` would, by reading three directories in
 * place of trying eighty paths.
 * @param reach Whether a directory is there. It must not block, and must make its server answer:
 * what lies below is then read in the blocking way, which is far quicker.
 * @returns `undefined` if the locker itself is not there.
 */
export async function searchLocker(
  platform: Platform,
  top: string,
  types: readonly string[],
  reach: (directory: string) => Promise<boolean>,
): Promise<(Candidate | undefined)[] | undefined> {
  if (!await reach(top)) return undefined;
  const atTop = listingOf(top);
  const listings = new Map([["", atTop]]);
  const arch = atTop && atTop.get("arch");
  const hasArch = arch?.isDirectory || arch !== undefined && await reach(`${top}/arch`);
  const inArch = hasArch ? listingOf(`${top}/arch`) : undefined;
  if (inArch !== undefined) listings.set("/arch", inArch);
  const sysnames = [platform.sysname, ...platform.compatible].filter((name) =>
    atTop === null || inArch === null || inArch?.has(name) || atTop.has(name)
  );

  const found: (Candidate | undefined)[] = [];
  for (const type of types) {
    let match: Candidate | undefined;
    routes: for (const { path, sysname, steps } of routesFor(sysnames, platform.machtype, type)) {
      let listing = listings.get("");
      for (let depth = 0; depth < steps.length; depth++) {
        const step = steps[depth] as Step;
        const entry = listing && listing.get(step.name);
        if (entry === undefined) continue routes;
        const isKnown = listings.has(step.path);
        // A link may lead to another server.
        if (!isKnown && !entry?.isDirectory && !await reach(top + step.path)) continue routes;
        if (!isKnown && depth < steps.length - 1) {
          listings.set(step.path, listingOf(top + step.path));
        }
        listing = listings.get(step.path);
      }
      match = { path: top + path, sysname, complete: true };
      break;
    }
    found.push(match);
  }
  return found;
}
