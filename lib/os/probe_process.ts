import { getOrCreate } from "./collections.ts";
import { ifPossible } from "./file_errors.ts";
import { encode } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import { decodeLeniently } from "./text_file.ts";
import { createFallback, createLimiter } from "./waiting.ts";

// A process cannot exit while one of its threads waits for a frozen AFS server. So a probe process
// accesses each path first. The probe is a shell that does not share our standard streams, so we
// can exit while it hangs. Once the probe has answered, the kernel has cached what our own call
// needs.

/** A shell that runs share/fragments/probe.sh. It answers each request line "ID PATH" with "ID". */
class ProbeProcess {
  /** The callbacks of the unanswered requests, by id. */
  readonly #pending = new Map<string, () => void>();
  #lastId = 0;
  #unsent = "";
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
    // Requests that are made in the same tick go out in one write.
    if (!this.#unsent) queueMicrotask(() => this.#send());
    this.#unsent += `${id} ${path}\n`;
    return new Promise((onAnswer) => {
      this.#pending.set(id, onAnswer);
      if (this.#pending.size === 1) this.#readAnswers();
    });
  }

  #send(): void {
    this.#input.write(encode(this.#unsent)).catch(() => {});
    this.#unsent = "";
  }

  /**
   * Reads answers until no request is pending. Then `unref` lets Deno exit while the shell lives.
   */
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

/** Each parallel request forks a process, which lives for as long as its server hangs. */
const limitForks = createLimiter(100);

const serialOrParallel = createFallback();

/**
 * Sends a request. If no shell can be started, returns at once and leaves the caller unprotected.
 */
async function request(mode: ProbeMode, path: string): Promise<void> {
  await getOrCreate(processes, mode, () => ifPossible(() => new ProbeProcess(mode)))?.request(path);
}

/**
 * Resolves once a probe process has accessed `path`, which shows that its server responds.
 * @param path A trailing slash makes the probe read the directory too.
 */
export async function probe(path: string): Promise<void> {
  // A request is one line, so a path with a newline cannot be probed.
  if (path.includes("\n")) return;
  await serialOrParallel(
    () => request("serial", path),
    () => limitForks(() => request("parallel", path)),
  );
}
