import { generalError, LockerError } from "../os/error.ts";
import { canonical } from "../os/files.ts";
import { quoteExactly } from "../shell/quoting.ts";
import { type Available, parseModuleAvail } from "./available.ts";
import { type BashOptions, callerEnvironment, type Run, runInBash } from "./bash.ts";
import { DEFINE_MODULE, loadedModules } from "./capture.ts";

// Runs the site's real `module` command, which is Environment Modules or Lmod.

/**
 * The ways to list modules, tried in order: Lmod's, then those of Modules from newest to oldest.
 * Each tool fails on a switch that it does not know.
 */
const AVAIL_COMMANDS = [
  "--show_hidden --ignore_cache -t avail",
  "-t avail --all --indepth --output=modulepath:alias:dirwsym:sym",
  "-t avail --all --indepth",
  "-t avail --indepth",
  "-t avail",
];

/** These variables override the site's output settings, so that the output can be parsed. */
const PLAIN_OUTPUT = {
  MODULES_AVAIL_INDEPTH: "1",
  MODULES_COLOR: "never",
  MODULES_VERBOSITY: "normal",
  LMOD_COLORIZE: "no",
  LMOD_TERSE_DECORATIONS: "no",
  LMOD_TRACING: "no",
};

// A purge also removes the directories that loaded modules put on MODULEPATH, so this restores it.
const UNLOAD_ALL = `lockers_path=\${MODULEPATH-}; ${DEFINE_MODULE}
module --force purge; [ -z "$lockers_path" ] || export MODULEPATH=$lockers_path`;

/** The command that loads `names`, one after the other. */
export function loadCommand(names: readonly string[]): string {
  return names.map((name) => `module load ${quoteExactly(name)}`).join(" && ");
}

/** Runs `module` commands, each in a new shell in which no module is loaded. */
export class Modules {
  private constructor(readonly options: BashOptions) {}

  /**
   * Finds the `module` command and unloads all modules. Throws if either step fails.
   * @param seconds The time limit for each command.
   */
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
    // Fail if there is no `module` function, or only our wrapper around `add --module`.
    if (functions.get("module")?.includes(" --module") ?? true) {
      const remedy =
        "export the function, or set MODULESHOME to where Modules or Lmod is installed";
      throw generalError(`there is no module command; ${remedy}`);
    }
    const loaded = loadedModules(before).join(", ");
    if (loaded) {
      const remedy = "import from a shell that has never loaded it";
      throw generalError(`module cannot unload ${loaded}; ${remedy}`);
    }
    // Later shells start from this shell's functions and variables, and so need no purge.
    const definitions = [...functions].filter(([name]) => !name.startsWith("lockers_"));
    const setUp = definitions.map(([, definition]) => definition).join("\n");
    // Make relative elements absolute, because compare.ts loads modules in another directory.
    const MODULEPATH = (variables.get("MODULEPATH") ?? "")
      .replace(/(?<=^|:)(?=[^/$~:])/g, () => `${variables.get("PWD")}/`);
    const environment = { ...Object.fromEntries(variables), MODULEPATH, ...PLAIN_OUTPUT };
    return new Modules({ ...options, environment, setUp });
  }

  /** Runs `command`. `changes` overrides options and adds variables. Throws on a timeout. */
  run(command: string, changes: Partial<BashOptions> = {}): Promise<Run> {
    const environment = { ...this.options.environment, ...changes.environment };
    return runInBash(command, { ...this.options, ...changes, environment });
  }

  /** Returns the standard output and error of `command` as one text, and whether it succeeded. */
  async outputOf(command: string): Promise<{ text: string; isOk: boolean }> {
    // A run reports variables but no output, so the text goes into one. $1 keeps the status.
    const wrapped =
      `lockers_text=$({ ${command}; } 2>&1); set -- $?; export lockers_text; (exit $1)`;
    const { status, after } = await this.run(wrapped).catch((error) => {
      if (!(error instanceof LockerError)) throw error;
      // The message of a timeout should quote the command, and not the wrapper.
      throw new LockerError(error.code, error.message.replace(wrapped, () => command));
    });
    return { text: after?.variables.get("lockers_text") ?? "", isOk: status === 0 };
  }

  /** Lists the modulefiles on `MODULEPATH`, hidden ones too if possible. Throws if it has none. */
  async available(): Promise<Available & { hasHidden: boolean }> {
    for (const words of AVAIL_COMMANDS) {
      const { text, isOk } = await this.outputOf(`module ${words}`);
      const available = parseModuleAvail(text);
      const hasHidden = /--all|hidden/.test(words);
      if (isOk && available.modulefiles.length) return { ...available, hasHidden };
    }
    const path = this.options.environment.MODULEPATH || "empty";
    throw generalError(`module avail shows nothing; MODULEPATH is ${path}`);
  }

  /** Runs `module show name`, after the command `first`. If it fails, the text is incomplete. */
  show(name: string, first?: string): Promise<{ text: string; isOk: boolean }> {
    const prelude = first ? `{ ${first}; } &> /dev/null; ` : "";
    return this.outputOf(`${prelude}module show ${quoteExactly(name)}`);
  }

  /** Returns the one of `candidates` that a name such as `gcc` or `gcc/stable` resolves to. */
  async resolveName(name: string, candidates: readonly string[]): Promise<string | undefined> {
    // In both tools, `module show` first prints the modulefile's path and a colon, even if the
    // modulefile then fails: "/opt/modulefiles/gcc/12.lua:". The match leaves out ".lua:".
    const files = (await this.show(name)).text.match(/\/.*?(?=(?:\.lua)?:(?:\s|$))/g) ?? [];
    const byLength = candidates.toSorted((a, b) => b.length - a.length);
    return files.flatMap((file) => [file, canonical(file)]).map((file) =>
      byLength.find((one) => file.endsWith(`/${one}`))
    ).find(Boolean);
  }
}
