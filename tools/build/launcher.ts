import { shellCode } from "../../lib/os/shell_code.ts";
import { oneLine } from "../../lib/shell/one_line.ts";
import { type Program, runtimeFlags } from "./programs.ts";

// No run is long enough to repay V8's threads, or a large young heap.
const V8_FLAGS = ["--single-threaded", "--max-semi-space-size=4"];

/** Where a script finds Deno: on `PATH`, or in the installation that the script is part of. */
export type Runtime = "path" | "installed";

/**
 * The first two lines of a script. To sh they start Deno on the file, with the program's
 * permissions; to Deno they are a string and a comment. A plain `#!` line could not hold them.
 */
export function launcher(program: Program, runtime: Runtime): string {
  const flags = ["-q", "--ext=js", ...runtimeFlags(program)].join(" ");
  // Under a caller's allexport, these would reach every program.
  const settings = `set +a; lockers_flags='${flags}' lockers_v8=${V8_FLAGS}`;
  const code = shellCode("launcher.sh").replace("FIND_DENO", () => shellCode(`${runtime}_deno.sh`));
  return `#!/bin/sh\n":" //; ${settings}; ${oneLine(code)}\n`;
}
