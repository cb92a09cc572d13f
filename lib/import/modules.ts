import { generalError, LockerError } from "../os/error.ts";
import { canonical } from "../os/files.ts";
import { quoteExactly } from "../shell/quoting.ts";
import { type Available, availableIn } from "./available.ts";
import { type BashOptions, callerEnvironment, type Run, runInBash } from "./bash.ts";
import { DEFINE_MODULE, loadedIn } from "./capture.ts";

/** For Lmod, and for ever older releases of Modules. Each refuses a switch that it does not know. */
const LISTINGS = [
  "--show_hidden --ignore_cache -t avail",
  "-t avail --all --indepth --output=modulepath:alias:dirwsym:sym",
  "-t avail --all --indepth",
  "-t avail --indepth",
  "-t avail",
];

/** These take the place of the site's settings for what the tools print. */
const PLAIN_OUTPUT = {
  MODULES_AVAIL_INDEPTH: "1",
  MODULES_COLOR: "never",
  MODULES_VERBOSITY: "normal",
  LMOD_COLORIZE: "no",
  LMOD_TERSE_DECORATIONS: "no",
  LMOD_TRACING: "no",
};

// A purge also takes away the directories that loaded modules have put on MODULEPATH.
const UNLOAD_ALL = `lockers_path=\${MODULEPATH-}; ${DEFINE_MODULE}
module --force purge; [ -z "$lockers_path" ] || export MODULEPATH=$lockers_path`;

/** The command that loads `names`, one after the other. */
export function loadCommand(names: readonly string[]): string {
  return names.map((name) => `module load ${quoteExactly(name)}`).join(" && ");
}

/** Environment Modules or Lmod, in a shell with nothing loaded. Each question gets a new one. */
export class Modules {
  private constructor(readonly options: BashOptions) {}

  /** Throws if there is no `module`. @param seconds The time limit for each question. */
  static async open(seconds: number): Promise<Modules> {
    const own = Object.entries(callerEnvironment()).filter(([name]) =>
      !name.startsWith("LOCKERS_")
    );
    const options = {
      environment: Object.fromEntries(own),
      setUp: UNLOAD_ALL,
      quiet: true,
      seconds,
    };
    const { before, before: { variables, functions } } = await runInBash(":", options);
    if (functions.get("module")?.includes(" --module") ?? true) {
      const remedy =
        "export the function, or set MODULESHOME to where Modules or Lmod is installed";
      throw generalError(`there is no module command; ${remedy}`);
    }
    const loaded = loadedIn(before).join(", ");
    if (loaded) {
      const remedy = "import from a shell that has never loaded it";
      throw generalError(`module cannot unload ${loaded}; ${remedy}`);
    }
    // Starting from the result spares every question the set-up.
    const definitions = [...functions].filter(([name]) => !name.startsWith("lockers_"));
    const setUp = definitions.map(([, definition]) => definition).join("\n");
    // The check runs in another directory.
    const MODULEPATH = (variables.get("MODULEPATH") ?? "")
      .replace(/(?<=^|:)(?=[^/$~:])/g, () => `${variables.get("PWD")}/`);
    const environment = { ...Object.fromEntries(variables), MODULEPATH, ...PLAIN_OUTPUT };
    return new Modules({ ...options, environment, setUp });
  }

  /** Runs `command`, with the variables of `changes` besides. It throws if time runs out. */
  run(command: string, changes: Partial<BashOptions> = {}): Promise<Run> {
    const environment = { ...this.options.environment, ...changes.environment };
    return runInBash(command, { ...this.options, ...changes, environment });
  }

  /** All that `command` prints, and whether it worked. */
  async outputOf(command: string): Promise<{ text: string; isOk: boolean }> {
    const keeping =
      `lockers_text=$({ ${command}; } 2>&1); set -- $?; export lockers_text; (exit $1)`;
    const { status, after } = await this.run(keeping).catch((error) => {
      if (!(error instanceof LockerError)) throw error;
      throw new LockerError(error.code, error.message.replace(keeping, () => command));
    });
    return { text: after?.variables.get("lockers_text") ?? "", isOk: status === 0 };
  }

  /** The modulefiles on `MODULEPATH`, with the hidden ones if the tool can. Throws if there are none. */
  async available(): Promise<Available & { hasHidden: boolean }> {
    for (const words of LISTINGS) {
      const { text, isOk } = await this.outputOf(`module ${words}`);
      const available = availableIn(text);
      const hasHidden = /--all|hidden/.test(words);
      if (isOk && available.modulefiles.length) return { ...available, hasHidden };
    }
    const path = this.options.environment.MODULEPATH || "empty";
    throw generalError(`module avail shows nothing; MODULEPATH is ${path}`);
  }

  /** What `module show` prints of `name` after the command `first`. If it fails, that is only a part. */
  show(name: string, first?: string): Promise<{ text: string; isOk: boolean }> {
    const prelude = first ? `{ ${first}; } &> /dev/null; ` : "";
    return this.outputOf(`${prelude}module show ${quoteExactly(name)}`);
  }

  /** Which of `candidates` is loaded for `name`, which is no modulefile itself. */
  async meaningOf(name: string, candidates: readonly string[]): Promise<string | undefined> {
    // Both tools name the file first, even if it then fails.
    const files = (await this.show(name)).text.match(/\/.*?(?=(?:\.lua)?:(?:\s|$))/g) ?? [];
    const byLength = candidates.toSorted((a, b) => b.length - a.length);
    return files.flatMap((file) => [file, canonical(file)]).map((file) =>
      byLength.find((one) => file.endsWith(`/${one}`))
    ).find(Boolean);
  }
}
