import { encode, ifPossible } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import { everyTick } from "./waiting.ts";

// A call on a frozen AFS server cannot be killed, and a process cannot end while a thread of it is in
// one. So a scout makes the call first: a shell that holds none of our pipes, and can be left behind.
// Once it is back, the kernel has what our own call needs.

interface Errand {
  path: string;
  done(): void;
}

/** One shell, which runs its errands in turn. */
class Scout {
  readonly errands: Errand[] = [];
  #unsent = "";
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<Uint8Array>;
  readonly #child = new Deno.Command("/bin/sh", {
    args: ["-c", shellCode("scout.sh")],
    cwd: "/",
    clearEnv: true,
    stdin: "piped",
    stdout: "piped",
    stderr: "null",
  }).spawn();

  constructor() {
    this.#input = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.getReader();
    this.#child.unref();
  }

  send(errand: Errand): void {
    // Errands of the same moment go in one write.
    if (!this.#unsent) {
      queueMicrotask(() => {
        this.#input.write(encode(this.#unsent)).catch(() => {});
        this.#unsent = "";
      });
    }
    this.#unsent += `${errand.path}\n`;
    if (this.errands.push(errand) === 1) void this.#listen();
  }

  async #listen(): Promise<void> {
    this.#child.ref();
    while (this.errands.length) {
      const { value } = await this.#output.read().catch(() => ({ value: undefined }));
      for (const { done } of this.errands.splice(0, value?.length ?? Infinity)) done();
    }
    this.#child.unref();
  }

  /** It ends once it has run the errands that it has. */
  dismiss(): void {
    queueMicrotask(() => this.#input.close().catch(() => {}));
  }
}

let shared: Scout | undefined;

function sendTo(scout: Scout | undefined, errand: Errand): void {
  // Without the permission to run a program, the caller must take its chance.
  if (scout) scout.send(errand);
  else errand.done();
}

/**
 * Resolves once the server of `path` has answered another process.
 * @param path With a slash at its end, the directory is read too.
 */
export function scout(path: string): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const errand = { path, done: resolve };
  const first = path.includes("\n") ? undefined : shared ??= ifPossible(() => new Scout());
  sendTo(first, errand);
  // Behind a slow errand, each gets a scout of its own.
  let ticks = 0;
  const stop = everyTick(() => {
    if (++ticks < 2) return;
    stop();
    if (shared === first) shared = void first?.dismiss();
    if (first?.errands[0] === errand) return;
    const own = ifPossible(() => new Scout());
    sendTo(own, errand);
    own?.dismiss();
  });
  return promise.finally(stop);
}
