import { encode, ifPossible } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import { decodeLeniently } from "./text_file.ts";
import { createLimiter, whenSlow } from "./waiting.ts";

// A call on a frozen AFS server cannot be killed, and a process cannot end while a thread of it is in
// one. So a scout makes the call first: a shell that holds none of our pipes, and can be left behind.
// Once it is back, the kernel has what our own call needs.

/** Each errand that is run apart is a process, for as long as its server hangs. */
const limitApart = createLimiter(100);

/** One shell. It runs its errands in turn, which is quick, or each apart from the others. */
class Scout {
  /** What to call when each is done, by its number. */
  readonly #errands = new Map<string, () => void>();
  #count = 0;
  #unsent = "";
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<Uint8Array>;

  constructor(manner: Manner) {
    this.#child = new Deno.Command("/bin/sh", {
      args: ["-c", shellCode("probe.sh"), manner],
      cwd: "/",
      clearEnv: true,
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.getReader();
  }

  visit(path: string): Promise<void> {
    // Errands of the same moment go in one write.
    if (!this.#unsent) {
      queueMicrotask(() => {
        this.#input.write(encode(this.#unsent)).catch(() => {});
        this.#unsent = "";
      });
    }
    this.#count++;
    this.#unsent += `${this.#count} ${path}\n`;
    return new Promise((done) => {
      this.#errands.set(String(this.#count), done);
      if (this.#errands.size === 1) this.#listen();
    });
  }

  async #listen(): Promise<void> {
    this.#child.ref();
    let rest = "";
    while (this.#errands.size) {
      const { value } = await this.#output.read().catch(() => ({ value: undefined }));
      const lines = (rest + (value ? decodeLeniently(value) : "")).split("\n");
      rest = lines.pop() ?? "";
      // If the shell has gone, nobody need wait for it.
      for (const number of value ? lines : this.#errands.keys()) {
        this.#errands.get(number)?.();
        this.#errands.delete(number);
      }
    }
    this.#child.unref();
  }
}

type Manner = "in turn" | "apart";

const scouts: { [Kind in Manner]?: Scout | undefined } = {};

/** How many errands of the scout that takes them in turn are overdue. */
let overdue = 0;

/** Where no scout can be started, the caller must take its chance. */
async function send(manner: Manner, path: string): Promise<void> {
  scouts[manner] ??= ifPossible(() => new Scout(manner));
  await scouts[manner]?.visit(path);
}

/**
 * Resolves once the server of `path` has answered another process.
 * @param path With a slash at its end, the directory is read too.
 */
export function scout(path: string): Promise<void> {
  // A scout takes one path on each line.
  if (path.includes("\n")) return Promise.resolve();
  if (overdue) return limitApart(() => send("apart", path));
  const { promise, resolve } = Promise.withResolvers<void>();
  const inTurn = send("in turn", path).then(resolve);
  const stop = whenSlow(() => {
    // It may only be waiting behind a server that hangs.
    overdue++;
    inTurn.then(() => overdue--);
    limitApart(() => send("apart", path)).then(resolve);
  });
  return promise.finally(stop);
}
