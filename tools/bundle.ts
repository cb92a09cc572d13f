import { bundleIntoDist } from "./build/bundles.ts";
import { runTask } from "./task.ts";

await runTask("bundle", {}, bundleIntoDist);
