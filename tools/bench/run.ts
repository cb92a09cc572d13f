import { mustRun, TaskError } from "../task.ts";
import type { Case } from "./cases.ts";

/** Whose commands a case finds on `PATH`. */
export type Build = "scripts" | "earlier" | "binaries";

/** What clock.sh can measure. */
export type Quantity = "time" | "memory";

/** The user of tests/support/workstation.sh. */
const ALICE = { uid: 7001, gid: 7001, cwd: "/home/alice" };
const OUTPUT = "/home/alice/output";

let runCount = 0;

/** One case with one build, and what has been measured of it. */
export class Run {
  readonly samples: Record<Quantity, number[]> = { time: [], memory: [] };
  readonly #env: Record<string, string>;

  constructor(readonly item: Case, readonly build: Build) {
    runCount++;
    this.#env = {
      PATH: `/opt/${build}:/opt/bin:/usr/bin:/bin`,
      HOME: ALICE.cwd,
      USER: "alice",
      BUILD: build,
      LANG: "C.UTF-8",
      // The links and entries that one run leaves must not change the work of another.
      XDG_STATE_HOME: `${ALICE.cwd}/.local/state${runCount}`,
      ATHENA_SYS: "amd64_deb120",
      ...item.env,
    };
  }

  /** Whether the machine has the program that the case needs. */
  async isPossible(): Promise<boolean> {
    const { success } = await this.#bash(["-c", `command -v ${this.item.needs ?? "sh"}`]);
    return success;
  }

  /** Prepares the case, and runs it once to fill the caches. */
  async warmUp(): Promise<void> {
    await this.#offTheClock(this.item.prepare);
    await this.measure("time");
  }

  /** Runs the case once. It throws unless the status and the output are right. */
  async measure(quantity: Quantity): Promise<number> {
    const { command, reset, afs } = this.item;
    await this.#offTheClock(reset);
    if (afs) await mustRun(["mount", "--bind", "/srv/afs", "/afs"]);
    const { code, stdout } = await this.#bash(["/opt/clock.sh", quantity, OUTPUT, command]);
    // A probe process may outlive its command by a moment.
    if (afs) await mustRun(["umount", "--lazy", "/afs"]);
    const output = await Deno.readTextFile(OUTPUT);
    if (code !== 0) throw this.#failure(`status ${code}`, output);
    if (!this.#isRight(output)) throw this.#failure("wrong output", output);
    return Number(new TextDecoder().decode(stdout));
  }

  #isRight(output: string): boolean {
    const { expect, times } = this.item;
    if (times === undefined) return output.includes(expect);
    return output.split(expect).length - 1 === times;
  }

  async #offTheClock(code: string | undefined): Promise<void> {
    if (!code) return;
    const { success, stderr } = await this.#bash(["-c", code]);
    if (!success) throw this.#failure("cannot be prepared", new TextDecoder().decode(stderr));
  }

  #bash(args: string[]): Promise<Deno.CommandOutput> {
    return new Deno.Command("/bin/bash", { args, ...ALICE, clearEnv: true, env: this.#env })
      .output();
  }

  #failure(what: string, output: string): TaskError {
    const said = output.slice(0, 500).trimEnd();
    return new TaskError(`${this.item.name} (${this.build}): ${what}\n${said}`);
  }
}
