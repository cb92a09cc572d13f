import { withPlainName } from "../lookup/local.ts";
import type { Resolution } from "../model/record.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import {
  badMountpointError,
  badNameError,
  ExitCode,
  generalError,
  notAllowedError,
  settle,
} from "../os/error.ts";
import { canonical } from "../os/files.ts";
import { bareSystem } from "../os/system.ts";
import { asHelperSees, type Site } from "../site.ts";
import { type Effects, startAttaching } from "./attach.ts";
import { entryFor } from "./change.ts";
import { checkNoCycle, localLinkOf, mappedRecords } from "./cycle.ts";
import { expand } from "./expand.ts";
import type { Plan } from "./plan.ts";
import { checkSource, obtainCredential } from "./prepare.ts";

// `attach --automap NAME`: the program map that autofs runs to learn what to mount on /mit/NAME.

// No user has this uid, so it cannot be on attach.conf's `trusted` list.
const UNTRUSTED_UID = 2 ** 32 - 1;

/**
 * A map location, `HOST:/PATH` or `:/PATH`, without any character that is special to autofs, such
 * as `&`, `$`, a quote or a space.
 */
const PLAIN_LOCATION = /^(?:[\w.-]*|\[[\da-f:.]+\]):\/[\w./@+=,%~\u00a1-\uffff-]*$/i;

/** The records that the map may serve. */
async function lookUpForMap(site: Site, { name }: AttachRequest): Promise<Resolution> {
  const records = await mappedRecords(site, name);
  // attach.conf's `local-dir` may have a symlink to a local copy of the locker. Planning follows it
  // before any source is checked, so look for a cycle now.
  const link = localLinkOf(site, name);
  if (link) await checkNoCycle(site, link, `${site.mit}/${name}`);
  if (records.length) return { records };
  throw badMountpointError(`none of its records is of a filesystem on /mit/${name}`);
}

async function checkMappedSource(site: Site, plan: Plan): Promise<void> {
  const { source, mountpoint } = plan.filesystem;
  if (!typeOf(plan.filesystem).mounts) await checkNoCycle(site, source, mountpoint);
  const error = await settle(checkSource(site, plan));
  // Ignore "permission denied": root has no AFS tokens, and needs none to make a symlink.
  if (error && error.code !== ExitCode.authentication) throw error;
}

/** Formats `plan` as an autofs map entry, such as `-fstype=bind :/srv/editor`. */
async function mapLineOf(site: Site, plan: Plan): Promise<string> {
  const { filesystem } = plan;
  const entry = await typeOf(filesystem).mapEntry?.(site, plan);
  if (!entry) {
    throw generalError(`the automounter does not serve ${filesystem.type}`);
  }
  // The pattern's non-ASCII range includes Unicode spaces, which the second test refuses.
  if (!PLAIN_LOCATION.test(entry.location) || /\s/.test(entry.location)) {
    throw badNameError(`autofs would not take ${filesystem.source} as it stands`);
  }
  return `-${entry.options} ${entry.location}`;
}

/**
 * Returns the autofs map entry for `name`, without changing anything. Rules apply as they do to an
 * untrusted user, and lockers that the caller defined are ignored.
 */
export async function automapEntry(caller: Site, name: string): Promise<string> {
  const env = { ...caller.env, LOCKER_PATH: undefined };
  const site = asHelperSees({
    ...caller,
    // Start with an empty cache, as the caller's may have lockers that the caller defined.
    ...bareSystem(env, caller.wait),
    mit: canonical("/mit"),
    uid: UNTRUSTED_UID,
    ownFilesystems: new Map(),
    ownLockerPath: [],
  });
  if (name.includes("/") || isExplicit(await withPlainName(site, { name }))) {
    throw notAllowedError("the automounter takes no NAME@DOMAIN, and no name with /");
  }
  // Run an ordinary attach, with effects that only capture the line of the first usable record.
  let line = "";
  const effects: Effects = {
    obtainCredential,
    checkSource: checkMappedSource,
    async change(site, plan) {
      line = await mapLineOf(site, plan);
      return { entry: entryFor(plan), steps: [] };
    },
    recordMembers: () => Promise.resolve(),
  };
  const expansion = await expand(site, { name, authenticate: false }, lookUpForMap);
  const finish = startAttaching(site, effects, expansion);
  const { outcomes: [outcome] } = await finish();
  if (outcome?.error) throw outcome.error;
  return line;
}
