import { changeSubscriptions } from "../lib/attach/zephyr.ts";
import { entriesOf } from "../lib/lookup/attached.ts";
import type { Command } from "./common/main.ts";
import { flag, ignored, type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";

interface ZinitOptions {
  /** Whose filesystems to subscribe for. Unset means the user's own and root's. */
  whose?: "mine" | "all";
  debug?: boolean;
}

const OPTIONS: Option<ZinitOptions>[] = [
  flag("m me", "only your filesystems", { whose: "mine" }),
  flag("a all", "everyone's filesystems", { whose: "all" }),
  ignored("v verbose"),
  ignored("q quiet"),
  flag("d debug", "explain each step on standard error", { debug: true }),
];

/** `zinit` */
export const command: Command = {
  summary: "Subscribe again to Zephyr notices about your own and root's filesystems.",
  usage: ["[-m | -a]"],
  options: OPTIONS,

  async run(args, terminal) {
    const state: ZinitOptions = {};
    parseOptions(args, OPTIONS, state, (word) => usageError(`unexpected argument ${word}`));
    const site = await openSiteFor(terminal, state.debug);
    const entries = entriesOf(site).entries.filter(({ owners }) =>
      state.whose === "all" || owners.includes(site.uid) || (!state.whose && owners.includes(0))
    );
    terminal.warn(await changeSubscriptions(site, "subscribe", entries));
    return 0;
  },
};
