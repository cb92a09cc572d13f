import { getOrCreate } from "./collections.ts";
import { ifPossible } from "./file_errors.ts";
import { encode } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import { decodeLeniently } from "./text_file.ts";
import { createFallback, createLimiter } from "./waiting.ts";

// A process cannot exit while one of its threads waits for a frozen AFS server. So a probe process
// makes each call first. It is a shell that holds none of our pipes, and can be left behind. Once it
// has answered, the kernel has cached what our own call needs.

/** One shell that runs share/fragments/probe.sh. A request is a line "ID PATH", and its answer "ID". */
class ProbeProcess {
  /** What to call when a request is answered, by its id. */
  readonly #pending = new Map<string, () => void>();
  #lastId = 0;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<Uint8Array>;

  constructor(mode: ProbeMode) {
    this.#child = new Deno.Command("/bin/sh", {
      args: ["-c", shellCode("probe.sh"), mode],
      cwd: "/",
      clearEnv: true,
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.getReader();
  }

  request(path: string): Promise<void> {
    this.#lastId++;
    const id = String(this.#lastId);
    this.#input.write(encode(`${id} ${path}\n`)).catch(() => {});
    return new Promise((onAnswer) => {
      this.#pending.set(id, onAnswer);
      if (this.#pending.size === 1) this.#readAnswers();
    });
  }

  /** Reads until nothing is pending. Only for that long does the shell keep this process alive. */
  async #readAnswers(): Promise<void> {
    this.#child.ref();
    let partialLine = "";
    while (this.#pending.size) {
      const { value } = await this.#output.read().catch(() => ({ value: undefined }));
      const lines = (partialLine + (value ? decodeLeniently(value) : "")).split("\n");
      partialLine = lines.pop() ?? "";
      // If the shell has exited, every request counts as answered.
      for (const id of value ? lines : this.#pending.keys()) {
        this.#pending.get(id)?.();
        this.#pending.delete(id);
      }
    }
    this.#child.unref();
  }
}

/** `serial` is quick, but one hung path holds up the rest. `parallel` forks for each request. */
type ProbeMode = "serial" | "parallel";

const processes = new Map<ProbeMode, ProbeProcess | undefined>();

/** Each parallel request is a process, for as long as its server hangs. */
const limitForks = createLimiter(100);

const serialOrParallel = createFallback();

/** If no shell can be started, this returns at once, and the caller's own call is unprotected. */
async function request(mode: ProbeMode, path: string): Promise<void> {
  await getOrCreate(processes, mode, () => ifPossible(() => new ProbeProcess(mode)))?.request(path);
}

/**
 * Resolves once the server of `path` has answered another process.
 * @param path With a slash at its end, the directory is read too.
 */
export async function probe(path: string): Promise<void> {
  // A request is one line, so such a path cannot be probed.
  if (path.includes("\n")) return;
  await serialOrParallel(
    () => request("serial", path),
    () => limitForks(() => request("parallel", path)),
  );
}
