import { fromFileUrl } from "@std/path";
import manifest from "../deno.json" with { type: "json" };

/** The top of the checkout. */
export const PROJECT = fromFileUrl(new URL("..", import.meta.url)).replace(/\/$/, "");

/** One of the programs that ship. */
export interface Program {
  name: string;
  /** The other names that it answers to. */
  links: string[];
  /** Its permission set in deno.json. */
  permissions: Record<string, boolean | string[]>;
}

const { permissions } = manifest;

/** The programs that ship. */
export const PROGRAMS: Program[] = [
  { name: "attach", links: ["detach", "fsid", "nfsid", "zinit"], permissions: permissions.attach },
  { name: "add", links: [], permissions: permissions.attach },
  { name: "athdir", links: ["machtype"], permissions: permissions.athdir },
];

/** The flags that give `program` its permissions and no others, to `deno run` or `deno compile`. */
export function runtimeFlags({ permissions }: Program): string[] {
  return [
    ...["--no-config", "--no-lock", "--no-prompt", "--no-remote", "--no-npm", "--deny-import"],
    ...permissions.net ? ["--unstable-net"] : [],
    ...Object.entries(permissions)
      .map(([kind, scope]) =>
        Array.isArray(scope) ? `--allow-${kind}=${scope}` : `--allow-${kind}`
      ),
  ];
}

/** Makes the links to each program in `directory`. */
export async function linkOtherNames(directory: string): Promise<void> {
  for (const { name, links } of PROGRAMS) {
    for (const link of links) await Deno.symlink(name, `${directory}/${link}`);
  }
}

/** Makes `directory` anew, empty. */
export async function emptyDirectory(directory: string): Promise<void> {
  await Deno.mkdir(directory, { recursive: true });
  await Deno.remove(directory, { recursive: true });
  await Deno.mkdir(directory);
}
