import { RAISE_ADDRESS_LIMIT } from "../lib/shell/address_limit.ts";
import { type Program, runtimeFlags } from "./programs.ts";

// What Deno or its Node layer would obey. Each is put aside, for restoreEnvironment to bring back.
const FOREIGN = "HOME DENO_* NODE_* NPM_CONFIG_* OTEL_* RUST_* SSLKEYLOGFILE".split(" ");

// Left to itself, Deno reads the home directory, looks for updates, puts a node on PATH, and
// complains of its cache.
const OWN = {
  HOME: "/nonexistent",
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DISABLE_NODE_SHIM: "1",
  DENO_LOG: "off",
};

const PUT_ASIDE = [
  `LOCKERS_KEPT='${[...Object.keys(OWN), "DENO_DIR"].join(" ")}' lockers_limited=`,
  "set -f",
  // One process tells the variables, whether addresses are limited, and last of all the uid.
  "for lockers_word in $(export -p; ulimit -S -v; exec /usr/bin/id -u); do case $lockers_word in " +
  `${FOREIGN.map((name) => `${name}=*`).join("|")}) lockers_name=\${lockers_word%%=*}; ` +
  "case $lockers_name in *[!A-Za-z0-9_]*) continue; esac; " +
  'eval "[ -z \\"\\${$lockers_name+set}\\" ] || export LOCKERS_KEPT_$lockers_name=\\"\\$$lockers_name\\""; ' +
  'unset $lockers_name; LOCKERS_KEPT="$LOCKERS_KEPT $lockers_name"; esac; ' +
  "lockers_limited=${lockers_uid-}; lockers_uid=$lockers_word; done",
  `[ "$lockers_limited" = unlimited ] || { ${RAISE_ADDRESS_LIMIT}; }`,
  `export LOCKERS_KEPT ${Object.entries(OWN).map((pair) => pair.join("=")).join(" ")}`,
];

// The cache holds code, so it is only used if it is the caller's own. Without it, a start is slower.
const FIND_CACHE = [
  "case $lockers_uid in 0) DENO_DIR=/var/run/lockers-cache ;; *) DENO_DIR=/tmp/lockers-cache-$lockers_uid; esac",
  '[ -e "$DENO_DIR" ] || /bin/mkdir -m 700 "$DENO_DIR" 2>/dev/null',
  '[ -d "$DENO_DIR" ] && [ ! -L "$DENO_DIR" ] && [ -O "$DENO_DIR" ] && [ -w "$DENO_DIR" ] || DENO_DIR=/dev/null/none',
  "export DENO_DIR",
];

// Deno will not start without a working directory.
const LEAVE_DELETED_DIRECTORY =
  '[ -d "$PWD" ] || [ -n "$(pwd -P 2>/dev/null)" ] || { cd /; export LOCKERS_CWD_GONE=1; }';

// A run is too short to repay V8's compilers, their threads, or a large young heap.
const V8_FLAGS = ["--jitless", "--single-threaded", "--max-semi-space-size=1"];

/** Where a script finds Deno: on `PATH`, or in the installation that the script is part of. */
export type Runtime = "path" | "installed";

const RUNTIME_PATH = "../libexec/lockers/deno";

const FIND_RUNTIME: Record<Runtime, string[]> = {
  path: [
    "lockers_deno=${LOCKERS_DENO:-deno}",
    // An open shell may still name a Deno that an upgrade has removed.
    'command -v "$lockers_deno" >/dev/null || lockers_deno=deno',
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
  return `#!/bin/sh\n":" //; ${
    [LEAVE_DELETED_DIRECTORY, ...FIND_RUNTIME[runtime], ...PUT_ASIDE, ...FIND_CACHE, start].join(
      "; ",
    )
  }\n`;
}
