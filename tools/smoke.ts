import { bundleIntoDist } from "./build/bundles.ts";
import { PROJECT } from "./build/programs.ts";
import { userPath } from "./task.ts";

const [directory, ...others] = Deno.args;
if (directory === undefined) await bundleIntoDist();
const first = directory ?? `${PROJECT}/dist/bin`;
// An option is for the script to read.
const target = first.startsWith("-") ? first : userPath(first);
const { code } = await new Deno.Command("/bin/sh", {
  args: [`${PROJECT}/share/smoke`, target, ...others],
  env: { LOCKERS_DENO: Deno.execPath() },
}).spawn().status;
Deno.exit(code);
