import { canonical, isWithin } from "../../lib/os/files.ts";
import { readShellFile } from "../../lib/os/shell_code.ts";
import { detectPlatform, readEnvironment } from "../../mod.ts";
import { bundles } from "../build/bundles.ts";
import { binaries, platformOf } from "../build/binaries.ts";
import { completions } from "../build/completions.ts";
import { manualPages } from "../build/manual.ts";
import { PROJECT } from "../build/programs.ts";
import { type Item, type Tree, under } from "../build/tree.ts";

// The oldest sysname of each system, which every newer machine has on its compatible list.
const EVERY_SYSTEM = ["amd64_linux26", "arm64_linux26", "amd64_darwin_200", "arm_darwin_200"];

/** Whether the commands are scripts for Deno, or binaries that need none. */
export type Form = "scripts" | "binaries";

/** A file of the checkout. */
export async function projectFile(path: string, { executable = false } = {}): Promise<Item> {
  return { content: await Deno.readFile(`${PROJECT}/${path}`), executable };
}

async function sharedFiles(): Promise<Tree> {
  return under("share", {
    ...completions(),
    "lockers/attach.conf": await projectFile("share/attach.conf"),
    "lockers/setup": { content: readShellFile("setup"), executable: true },
    "lockers/smoke": await projectFile("share/smoke", { executable: true }),
    "lockers/LICENSE": await projectFile("LICENSE"),
    "lockers/NOTICE": await projectFile("share/NOTICE"),
  });
}

async function scriptsWithDeno(): Promise<Tree> {
  return {
    ...under("bin", await bundles("installed")),
    "libexec/lockers/deno": { content: await Deno.readFile(Deno.execPath()), executable: true },
  };
}

/** An installation under a prefix. The scripts come with a copy of the Deno that is running. */
export async function prefixTree(form: Form, platform = platformOf()): Promise<Tree> {
  return {
    ...form === "binaries" ? under("bin", await binaries(platform)) : await scriptsWithDeno(),
    ...under("share/man", await manualPages()),
    ...await sharedFiles(),
  };
}

/** The tools as a locker at `top`. The scripts suit every platform that has Deno; binaries only this one. */
export async function lockerTree(form: Form, top: string): Promise<Tree> {
  const { sysname } = detectPlatform(readEnvironment());
  const commands = form === "binaries" ? await binaries(platformOf()) : await bundles("path");
  const others = form === "binaries" ? [] : EVERY_SYSTEM.filter((other) => other !== sysname);
  const inAfs = isWithin(canonical(top), "/afs");
  return {
    ...under(`arch/${sysname}/bin`, commands),
    ...Object.fromEntries(others.map((other) => [`arch/${other}`, { link: sysname }])),
    // Only AFS gives @sys a meaning.
    ...inAfs && { bin: { link: "arch/@sys/bin" } },
    ...under("man", await manualPages()),
    ...await sharedFiles(),
  };
}
