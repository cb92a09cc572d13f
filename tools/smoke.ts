import { bundles } from "./bundle.ts";
import { PROJECT } from "./programs.ts";
import { userPath } from "./task.ts";
import { replaceDirectory } from "./tree.ts";

const [directory, ...others] = Deno.args;
if (directory === undefined) await replaceDirectory(`${PROJECT}/dist/bin`, await bundles("path"));
const target = directory?.startsWith("-")
  ? directory
  : userPath(directory ?? `${PROJECT}/dist/bin`);
const { code } = await new Deno.Command("/bin/sh", {
  args: [`${PROJECT}/share/smoke`, target, ...others],
  env: { LOCKERS_DENO: Deno.execPath() },
}).spawn().status;
Deno.exit(code);
