/**
 * Finds, attaches and detaches lockers, and works out which of their directories suit a machine.
 * This file only exports the public part of lib/, which the commands use too. Nothing here prints or
 * exits. A name that is exported `as` another keeps the name that earlier releases gave it.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { attach, detach, detectPlatform, editPath, findDirectory, list, openSite } from "./mod.ts";
 *
 * const root = await Deno.realPath(await Deno.makeTempDir());
 * const env = { LOCKER_PATH: "fixtures/lockers", ATTACH_ROOT: root, ATTACH_CONF: "/dev/null" };
 * const site = openSite({ env });
 *
 * for await (const [outcome] of attach(site, ["editor"])) {
 *   assertEquals(outcome?.filesystem?.mountpoint, `${root}/mit/editor`);
 * }
 * assertEquals((await list(site)).attached.map(({ name }) => name), ["editor"]);
 *
 * const platform = detectPlatform({ ATHENA_SYS: "amd64_deb120" });
 * const bin = findDirectory(platform, { path: `${root}/mit/editor`, type: "bin" })!;
 * assertEquals(
 *   editPath("PATH", "/usr/bin", [{ add: bin }]),
 *   `/usr/bin:${root}/mit/editor/arch/amd64_deb120/bin`,
 * );
 *
 * for await (const [outcome] of detach(site, ["editor"])) assertEquals(outcome?.result, "detached");
 * await Deno.remove(root, { recursive: true });
 * ```
 *
 * @module
 */

// A program that imports this has a deno.json of its own, which does not name these types.
/// <reference types="./lib/dependencies.d.ts" />

export { add, type AddOptions, type AddResult } from "./lib/add/add.ts";
export { catalogue, type CatalogueItem } from "./lib/add/catalogue.ts";
export { findProgram, type Offering, offeringOf } from "./lib/add/offering.ts";
export type { AddRequest } from "./lib/add/request.ts";
export {
  type CandidatePath as Candidate,
  candidatesFor,
  type DirectoryQuery,
  findDirectory,
} from "./lib/arch/layouts.ts";
export { detectPlatform, type Platform } from "./lib/arch/platform.ts";
export type { PlatformRow as Shelf } from "./lib/check/survey.ts";
export type { AttachOutcome } from "./lib/attach/attach.ts";
export { automapEntry } from "./lib/attach/automap.ts";
export type { DetachOutcome } from "./lib/attach/detach.ts";
export type { DryRunAttempt as Trial, DryRunResult as Rehearsal } from "./lib/attach/dry_run.ts";
export { type Attached, list } from "./lib/attach/list.ts";
export {
  callersTargets,
  dropAuthentication,
  renewAuthentication,
  type Target,
} from "./lib/attach/reauthenticate.ts";
export { changeSubscriptions } from "./lib/attach/zephyr.ts";
export { readAdditions as readRecord } from "./lib/environment/additions.ts";
export type { Added, Report } from "./lib/environment/locker.ts";
export {
  editPath,
  type PathEdit,
  type PathVariable as SearchPath,
} from "./lib/environment/path_list.ts";
export { attach, dryRun as rehearse } from "./lib/helper/attach.ts";
export { detach } from "./lib/helper/detach.ts";
export { capture } from "./lib/import/capture.ts";
export {
  importModules,
  type ImportOptions,
  type ImportResult as Verdict,
} from "./lib/import/import.ts";
export { checkLocker } from "./lib/check/locker.ts";
export { checkConfig } from "./lib/lookup/check_config.ts";
export { knownNames } from "./lib/lookup/local.ts";
export { resolve } from "./lib/lookup/resolve.ts";
export type { Entry } from "./lib/model/entry.ts";
export type { Filesystem, Mode } from "./lib/model/filesystem.ts";
export type { Finding } from "./lib/model/finding.ts";
export type { LockerRecord, Resolution } from "./lib/model/record.ts";
export type { AttachRequest, DetachRequest } from "./lib/model/request.ts";
export { type Environment, readEnvironment } from "./lib/os/environment.ts";
export { ExitCode, LockerError } from "./lib/os/error.ts";
export { openSite, type Site, type SiteOptions } from "./lib/site.ts";
export { VERSION } from "./lib/version.ts";
