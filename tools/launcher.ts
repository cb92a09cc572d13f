import { type Program, runtimeFlags } from "./programs.ts";

// Deno will not start without a working directory or a place for its cache. Left to itself, it also
// looks for updates, and puts a stand-in for node on PATH.
const PREPARATION = [
  '[ -d "$PWD" ] || [ -n "$(pwd -P 2>/dev/null)" ] || { cd /; export LOCKERS_CWD_GONE=1; }',
  '[ -n "$HOME$DENO_DIR" ] || export DENO_DIR=/dev/null/none',
  "export DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1",
];

/**
 * The first two lines of a script. To sh they start Deno on the file, with the program's
 * permissions; to Deno they are a string and a comment. A plain `#!` line could not hold them.
 */
export function launcher(program: Program): string {
  const start = `exec "\${LOCKERS_DENO:-deno}" run -q --ext=js ${
    runtimeFlags(program).join(" ")
  } "$0" "$@"`;
  return `#!/bin/sh\n":" //; ${[...PREPARATION, start].join("; ")}\n`;
}
