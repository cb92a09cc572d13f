import { basename, dirname } from "@std/path";
import { canonical, isWithin } from "../lib/os/files.ts";
import { formatCommand } from "../lib/shell/quoting.ts";
import { HELPER, helperTree } from "./helper_install.ts";
import { hasInstalled, install } from "./installation.ts";
import { lockerTree, prefixTree } from "./layout.ts";
import { runTask, TaskError, userPath } from "./task.ts";

function startUpLines(prefix: string): string {
  const bin = formatCommand([`${prefix}/bin`]);
  const lines: Record<string, [file: string, line: string]> = {
    bash: ["~/.bashrc", `PATH=${bin}:$PATH; eval "$(command add --init bash)"`],
    zsh: ["~/.zshrc", `PATH=${bin}:$PATH; eval "$(command add --init zsh)"`],
    ksh: ["~/.kshrc", `PATH=${bin}:$PATH; eval "$(command add --init ksh)"`],
    tcsh: ["~/.tcshrc", `set path = (${bin} $path:q); eval "\`\\add --init tcsh\`"`],
    fish: [
      "~/.config/fish/config.fish",
      `set -gx PATH ${bin} $PATH; command add --init fish | source`,
    ],
  };
  const own = lines[basename(Deno.env.get("SHELL") ?? "/")];
  return (own ? [own] : Object.values(lines)).map(([file, line]) =>
    `Put this line in ${file}:\n  ${line}`
  ).join("\n");
}

async function installLocker(locker: string, native: boolean): Promise<void> {
  await install(locker, await lockerTree(native, isWithin(canonical(locker), "/afs")));
  const add = `LOCKER_PATH=${formatCommand([dirname(locker)])} add ${
    formatCommand([basename(locker)])
  }`;
  console.log(`Installed as a locker in ${locker}. Add it with:\n  ${add}`);
}

async function installPrefix(prefix: string, native: boolean, helper: boolean): Promise<void> {
  // An upgrade keeps the helper, whether or not it is asked for again.
  const hadHelper = await hasInstalled(prefix, HELPER);
  const withHelper = helper || hadHelper;
  const helperFiles = withHelper ? await helperTree(canonical(prefix), hadHelper) : {};
  await install(withHelper ? canonical(prefix) : prefix, {
    ...await prefixTree(native),
    ...helperFiles,
  });
  console.log(`Installed in ${prefix}.\n${startUpLines(prefix)}`);
  if (withHelper) {
    console.log(
      `Users can now attach through the helper. Start /etc/athena/attach.conf from\n  ${prefix}/share/lockers/attach.conf`,
    );
  }
}

await runTask(
  "install [--prefix DIR [--helper] | --locker DIR] [--native]",
  { string: ["prefix", "locker"], boolean: ["native", "helper"] },
  async ({ prefix, locker, native, helper }) => {
    if (locker && (prefix || helper)) {
      throw new TaskError("--locker goes with neither --prefix nor --helper");
    }
    if (locker) await installLocker(userPath(locker), native);
    else await installPrefix(userPath(prefix ?? "~/.local"), native, helper);
  },
);
