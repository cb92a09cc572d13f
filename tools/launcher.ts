import { type Program, runtimeFlags } from "./programs.ts";

// Deno will not start without a working directory or a place for its cache. Left to itself, it also
// looks for updates, and puts a stand-in for node on PATH.
const PREPARATION = [
  '[ -d "$PWD" ] || [ -n "$(pwd -P 2>/dev/null)" ] || { cd /; export LOCKERS_CWD_GONE=1; }',
  '[ -n "$HOME$DENO_DIR" ] || export DENO_DIR=/dev/null/none',
  "export DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1",
];

// A run is too short to repay V8's compilers, their threads, or a large young heap.
const V8_FLAGS = ["--jitless", "--single-threaded", "--max-semi-space-size=1"];

/** Where a script finds Deno: on `PATH`, or in the installation that the script is part of. */
export type Runtime = "path" | "installed";

const RUNTIME_PATH = "../libexec/lockers/deno";

const FIND_RUNTIME: Record<Runtime, string[]> = {
  path: [
    "lockers_deno=${LOCKERS_DENO:-deno}",
    'command -v "$lockers_deno" >/dev/null || { echo "${0##*/}: deno is not on PATH; LOCKERS_DENO can name it" >&2; exit 127; }',
  ],
  installed: [
    `lockers_deno=\${0%/*}/${RUNTIME_PATH}`,
    // The script may be reached through a link from elsewhere.
    `[ -x "$lockers_deno" ] || lockers_deno=$(dirname "$(readlink -f "$0")")/${RUNTIME_PATH}`,
  ],
};

/**
 * The first two lines of a script. To sh they start Deno on the file, with the program's
 * permissions; to Deno they are a string and a comment. A plain `#!` line could not hold them.
 */
export function launcher(program: Program, runtime: Runtime): string {
  const flags = [`--v8-flags=${V8_FLAGS}`, ...runtimeFlags(program)].join(" ");
  const start = `exec "$lockers_deno" run -q --ext=js ${flags} "$0" "$@"`;
  return `#!/bin/sh\n":" //; ${[...PREPARATION, ...FIND_RUNTIME[runtime], start].join("; ")}\n`;
}
