import { DEFAULT } from "../locker/versions.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { canonical } from "../os/files.ts";
import { quoteExactly } from "../shell/quoting.ts";
import { type BashOptions, callerEnvironment, type Run, runInBash } from "./bash.ts";
import { DEFINE_MODULE } from "./capture.ts";

// Hidden modulefiles take a switch in Lmod, another in Modules, and none that an old Modules knows.
const LISTINGS = ["--show_hidden -t avail", "-t avail --all", "-t avail"];

// A purge also takes away the directories that loaded modules have put on MODULEPATH.
const UNLOAD_ALL = `lockers_path=\${MODULEPATH-}; ${DEFINE_MODULE}
module --force purge; [ -z "$lockers_path" ] || export MODULEPATH=$lockers_path`;

/** What `module avail` shows. */
export interface Available {
  modulefiles: string[];
  /** Other names for some of them. */
  aliases: string[];
}

function availableIn(text: string): Available {
  const [modulefiles, aliases] = [new Set<string>(), new Set<string>()];
  for (const line of text.split("\n")) {
    const [, name = "", marks = ""] = /^([^\s/].*?)(?:\(([^()]*)\))?(?: +<.*>)? *$/.exec(line) ??
      [];
    // The others are headings, directories and messages.
    if (!name || /[:/.!]$|: /.test(name)) continue;
    const isAlias = marks.startsWith("@") || name.endsWith(`/${DEFAULT}`);
    (isAlias ? aliases : modulefiles).add(name);
    const symbols = marks.split(":").filter((mark) => /^(?!default$|@)./.test(mark));
    for (const symbol of symbols) aliases.add(name.replace(/[^/]*$/, symbol));
  }
  return { modulefiles: [...modulefiles], aliases: [...aliases.difference(modulefiles)] };
}

/** The command that loads `names`, one after the other. */
export function loadCommand(names: readonly string[]): string {
  return names.map((name) => `module load ${quoteExactly(name)}`).join(" && ");
}

/** The modules that are loaded after `run`, in order. */
export function loadedAfter({ after }: Run): string[] {
  return after?.variables.get("LOADEDMODULES")?.split(":").filter(Boolean) ?? [];
}

/** Environment Modules or Lmod, in a shell with nothing loaded. Each question gets a new one. */
export class Modules {
  private constructor(readonly options: BashOptions) {}

  /** Throws if there is no `module`. @param seconds The time limit for each question. */
  static async open(seconds: number): Promise<Modules> {
    const own = Object.entries(callerEnvironment()).filter(([name]) =>
      !name.startsWith("LOCKERS_")
    );
    const environment = { ...Object.fromEntries(own), MODULES_COLOR: "never", LMOD_COLORIZE: "no" };
    const options = { environment, setUp: UNLOAD_ALL, quiet: true, seconds };
    const { before: { variables, functions } } = await runInBash(":", options);
    if (functions.get("module")?.includes(" --module") ?? true) {
      const remedy =
        "export the function, or set MODULESHOME to where Modules or Lmod is installed";
      throw new LockerError(ExitCode.failure, `there is no module command; ${remedy}`);
    }
    // Starting from the result spares every question the set-up.
    const definitions = [...functions].filter(([name]) => !name.startsWith("lockers_"));
    const setUp = definitions.map(([, definition]) => definition).join("\n");
    return new Modules({ ...options, environment: Object.fromEntries(variables), setUp });
  }

  /** Runs `command`, with `variables` besides. It throws if time runs out. */
  run(command: string, variables: Record<string, string> = {}): Promise<Run> {
    const environment = { ...this.options.environment, ...variables };
    return runInBash(command, { ...this.options, environment });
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

  /** The modulefiles on `MODULEPATH`, hidden ones too. Throws if there are none. */
  async available(): Promise<Available> {
    for (const words of LISTINGS) {
      const { text, isOk } = await this.outputOf(`module ${words}`);
      const available = availableIn(text);
      if (isOk && available.modulefiles.length) return available;
    }
    const path = this.options.environment.MODULEPATH || "empty";
    throw new LockerError(ExitCode.failure, `module avail shows nothing; MODULEPATH is ${path}`);
  }

  /** What `module show` prints of `name`, which is as far as it got if the modulefile fails. */
  async show(name: string): Promise<string> {
    return (await this.outputOf(`module show ${quoteExactly(name)}`)).text;
  }

  /** Which of `candidates` is loaded for `name`, which is no modulefile itself. */
  async meaningOf(name: string, candidates: readonly string[]): Promise<string | undefined> {
    // Both tools name the file first, even if it then fails.
    const files = (await this.show(name)).match(/\/.*?(?=(?:\.lua)?:(?:\s|$))/g) ?? [];
    const byLength = candidates.toSorted((a, b) => b.length - a.length);
    return files.flatMap((file) => [file, canonical(file)]).map((file) =>
      byLength.find((one) => file.endsWith(`/${one}`))
    ).find(Boolean);
  }
}
