import manifest from "../../deno.json" with { type: "json" };
import { fromFileUrl } from "@std/path";
import { readShellFile } from "../../lib/os/shell_code.ts";
import type { Tree } from "./tree.ts";

/** The top of the checkout. */
export const PROJECT = fromFileUrl(new URL("../..", import.meta.url)).replace(/\/$/, "");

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
    ...["--no-config", "--no-lock", "--no-prompt", "--no-remote", "--no-npm"],
    ...Object.entries(permissions)
      .map(([kind, scope]) =>
        Array.isArray(scope) ? `--allow-${kind}=${scope}` : `--allow-${kind}`
      ),
  ];
}

/** A directory of commands, in which `build` gives the content of each program. */
export async function commandTree(
  build: (program: Program) => Promise<string | Uint8Array<ArrayBuffer>>,
): Promise<Tree> {
  const tree: Tree = {
    athrun: { content: readShellFile("athrun"), executable: true },
    attachandrun: { link: "athrun" },
  };
  for (const program of PROGRAMS) {
    tree[program.name] = { content: await build(program), executable: true };
    for (const link of program.links) tree[link] = { link: program.name };
  }
  return tree;
}
