import { PROJECT } from "../build/programs.ts";

/** A temporary directory in which the commands can do anything without root or a network. */
export interface Sandbox extends AsyncDisposable {
  /** Holds `lockers/`, `attach.conf`, `hesiod.conf`, and the `root/` that is attached into. */
  directory: string;
  /** The whole environment for a command. */
  env: Record<string, string>;
  /** The zone of `fixtures/`, with its records pointing into this directory. */
  zone: string;
}

/** Copies a file or a tree, with its modes and links. */
async function copyTree(from: string, to: string): Promise<void> {
  const info = await Deno.lstat(from);
  if (info.isSymlink) return await Deno.symlink(await Deno.readLink(from), to);
  if (!info.isDirectory) return await Deno.copyFile(from, to);
  await Deno.mkdir(to, { recursive: true });
  for await (const { name } of Deno.readDir(from)) {
    await copyTree(`${from}/${name}`, `${to}/${name}`);
  }
}

/** Copies `fixtures/` into a temporary directory, whose `bin/` comes first on `PATH`. */
export async function createSandbox(): Promise<Sandbox> {
  const directory = await Deno.realPath(await Deno.makeTempDir({ prefix: "lockers-" }));
  await copyTree(`${PROJECT}/fixtures`, directory);
  const zone = await Deno.readTextFile(`${directory}/example.zone`);
  return {
    directory,
    zone: zone.replaceAll("/srv/lockers", `${directory}/lockers`),
    env: {
      PATH: `${directory}/bin:/usr/bin:/bin`,
      LOCKERS_DENO: Deno.execPath(),
      HOME: directory,
      ATTACH_ROOT: `${directory}/root`,
      ATTACH_CONF: `${directory}/attach.conf`,
      HESIOD_CONFIG: `${directory}/hesiod.conf`,
      // The fixtures' programs are shell scripts, so any machine can pass for this one.
      ATHENA_SYS: "amd64_deb120",
      ATHENA_SYS_COMPAT: "amd64_deb110",
    },
    [Symbol.asyncDispose]: () => Deno.remove(directory, { recursive: true }),
  };
}
