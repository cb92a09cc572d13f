import { encode, ifPossible } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import { everyTick } from "./waiting.ts";

// A call on a frozen AFS server cannot be killed, and a process cannot end while a thread of it is in
// one. So a scout makes the call first: a shell that holds none of our pipes, and can be left behind.
// Once it is back, the kernel has what our own call needs.

// The first tick may come at once, so only the second shows that an errand is slow.
const SLOW_TICKS = 2;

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
    this.errands.push(errand);
    if (this.errands.length === 1) this.#listen();
  }

  async #listen(): Promise<void> {
    this.#child.ref();
    while (this.errands.length) {
      const { value } = await this.#output.read().catch(() => ({ value: undefined }));
      // Each byte answers one errand. If the shell has gone, nobody need wait for it.
      const answered = this.errands.splice(0, value?.length ?? Infinity);
      for (const { done } of answered) done();
    }
    this.#child.unref();
  }

  /** It ends once it has run the errands that it has. */
  dismiss(): void {
    queueMicrotask(() => this.#input.close().catch(() => {}));
  }
}

let shared: Scout | undefined;

function sharedScout(): Scout | undefined {
  shared ??= ifPossible(() => new Scout());
  return shared;
}

/** Keeps later errands away from a scout that is held up. */
function retire(slow: Scout | undefined): void {
  if (shared !== slow) return;
  shared?.dismiss();
  shared = undefined;
}

function sendTo(scout: Scout | undefined, errand: Errand): void {
  // Without the permission to run a program, the caller must take its chance.
  if (scout) scout.send(errand);
  else errand.done();
}

function sendAlone(errand: Errand): void {
  const own = ifPossible(() => new Scout());
  sendTo(own, errand);
  own?.dismiss();
}

/**
 * Resolves once the server of `path` has answered another process.
 * @param path With a slash at its end, the directory is read too.
 */
export function scout(path: string): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const errand = { path, done: resolve };
  // A scout takes one path on each line.
  const first = path.includes("\n") ? undefined : sharedScout();
  sendTo(first, errand);
  let ticks = 0;
  const stop = everyTick(() => {
    ticks++;
    if (ticks < SLOW_TICKS) return;
    stop();
    retire(first);
    // Behind a slow errand, each gets a scout of its own.
    const isTheSlowOne = first?.errands[0] === errand;
    if (!isTheSlowOne) sendAlone(errand);
  });
  return promise.finally(stop);
}
