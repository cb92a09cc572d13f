import { basename, dirname } from "@std/path";
import { canonical } from "../lib/os/files.ts";
import { formatCommand } from "../lib/shell/quoting.ts";
import { hasInstalled, install } from "./install/installation.ts";
import { type Form, lockerTree, prefixTree } from "./install/layout.ts";
import { AUTOMAP, automountTree, HELPER, helperTree } from "./install/root_install.ts";
import type { Tree } from "./build/tree.ts";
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

async function installLocker(locker: string, form: Form): Promise<void> {
  await install(locker, await lockerTree(form, locker));
  const parent = formatCommand([dirname(locker)]);
  const name = formatCommand([basename(locker)]);
  console.log(
    `Installed as a locker in ${locker}. Add it with:\n  LOCKER_PATH=${parent} add ${name}`,
  );
}

/** Which of the parts that run as root are asked for. */
interface RootParts {
  helper: boolean;
  automount: boolean;
}

/** An upgrade keeps the helper and the map, whether or not they are asked for again. */
async function rootTree(prefix: string, { helper, automount }: RootParts): Promise<Tree> {
  const hadHelper = await hasInstalled(prefix, HELPER);
  const hadMap = await hasInstalled(prefix, AUTOMAP);
  const tree: Tree = {};
  if (helper || hadHelper) Object.assign(tree, await helperTree(canonical(prefix), hadHelper));
  if (automount || hadMap) Object.assign(tree, await automountTree(canonical(prefix), hadMap));
  return tree;
}

async function installPrefix(prefix: string, form: Form, parts: RootParts): Promise<void> {
  const forRoot = await rootTree(prefix, parts);
  const hasRootFiles = Object.keys(forRoot).length > 0;
  const top = hasRootFiles ? canonical(prefix) : prefix;
  await install(top, { ...await prefixTree(form), ...forRoot });
  console.log(`Installed in ${prefix}.\n${startUpLines(prefix)}`);
  if (Deno.uid() === 0) {
    const setup = formatCommand([`${prefix}/share/lockers/setup`]);
    console.log(`Or define add for all of this machine's users, with:\n  ${setup} [DIR ...]`);
  }
  if (HELPER in forRoot) console.log("Users can now attach through the helper.");
  if (AUTOMAP in forRoot) {
    console.log(
      "With the autofs package installed, hand /mit over to it, hiding what is there now, with:\n  systemctl reload-or-restart autofs",
    );
  }
  if (hasRootFiles) {
    console.log(`Start /etc/athena/attach.conf from\n  ${prefix}/share/lockers/attach.conf`);
  }
}

await runTask(
  "install [--prefix DIR [--helper] [--automount] | --locker DIR] [--native]",
  { string: ["prefix", "locker"], boolean: ["native", "helper", "automount"] },
  async ({ prefix, locker, native, helper, automount }) => {
    if (locker && (prefix || helper || automount)) {
      throw new TaskError("--locker goes with none of --prefix, --helper and --automount");
    }
    const form = native ? "binaries" : "scripts";
    if (locker) await installLocker(userPath(locker), form);
    else await installPrefix(userPath(prefix ?? "~/.local"), form, { helper, automount });
  },
);
