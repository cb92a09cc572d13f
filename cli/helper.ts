import { attach } from "../lib/helper/attach.ts";
import { detach } from "../lib/helper/detach.ts";
import { decodeRequest, encodeOutcomes } from "../lib/helper/protocol.ts";
import { readEnvironment } from "../lib/os/environment.ts";
import { notAllowedError } from "../lib/os/error.ts";
import { openSite } from "../lib/site.ts";
import type { Command } from "./common/main.ts";
import { parseOptions, usageError } from "./common/options.ts";
import { readLine } from "./common/password.ts";

/** `attach-helper`, which sudo runs as root. It trusts only `SUDO_UID`; see docs/helper.md. */
export const command: Command = {
  summary: "Attach or detach for the user who ran sudo. attach and detach run this themselves.",
  usage: ["attach|detach REQUEST ..."],
  options: [],

  async run(args, terminal) {
    const words: string[] = [];
    parseOptions(args, [], undefined, (word) => words.push(word));
    const [verb, ...texts] = words;
    if (verb !== "attach" && verb !== "detach") {
      usageError("the first argument must be attach or detach");
    }
    const { SUDO_UID = "" } = readEnvironment(["SUDO_UID"]);
    if (Deno.uid() !== 0 || !/^\d+$/.test(SUDO_UID)) {
      throw notAllowedError("this only runs through sudo");
    }
    // The caller may send the password of an RVD pack (a remote disk). Read it before taking any
    // lock, so that a caller who sends nothing blocks nobody.
    const password = Deno.stdin.isTerminal() ? undefined : await readLine();
    const site = openSite({
      env: {},
      helperFor: Number(SUDO_UID),
      askPassword: () => Promise.resolve(password),
    });
    // Authentication needs the user's own credentials, so the calling process does it, not root.
    const outcomes = verb === "attach"
      ? attach(site, texts.map((text) => ({ ...decodeRequest(verb, text), authenticate: false })))
      : detach(site, texts.map((text) => decodeRequest(verb, text)));
    terminal.out(encodeOutcomes(await Array.fromAsync<unknown[]>(outcomes)));
    return 0;
  },
};
