import { main } from "../main.ts";

// Each command is loaded only when it runs, as every millisecond here is spent at every login.
await main({
  attach: async () => (await import("../attach.ts")).command,
  add: async () => (await import("../add.ts")).command,
  detach: async () => (await import("../detach.ts")).command,
  fsid: async () => (await import("../fsid.ts")).command,
  nfsid: async () => (await import("../fsid.ts")).command,
  zinit: async () => (await import("../zinit.ts")).command,
  "attach-helper": async () => (await import("../helper.ts")).command,
}, true);
