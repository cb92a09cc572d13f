/**
 * Finds, attaches and detaches lockers, and works out which of their directories suit a machine.
 * The commands are built on this. Nothing here prints or exits.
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

export { type Offering, offeringOf } from "./lib/add.ts";
export { checkLocker } from "./lib/arch/check.ts";
export {
  type Candidate,
  candidatesFor,
  type DirectoryQuery,
  findDirectory,
} from "./lib/arch/layouts.ts";
export { detectPlatform, type Platform } from "./lib/arch/platform.ts";
export type { Shelf } from "./lib/arch/survey.ts";
export { attach } from "./lib/attach.ts";
export type { Entry } from "./lib/attachtab/entry.ts";
export { catalogue, type CatalogueItem } from "./lib/catalogue.ts";
export { checkConfig } from "./lib/config/check.ts";
export { detach, type DetachOutcome, type DetachRequest } from "./lib/detach.ts";
export { type Environment, readEnvironment } from "./lib/environment.ts";
export { ExitCode, LockerError } from "./lib/error.ts";
export { findProgram } from "./lib/find_program.ts";
export type { Finding } from "./lib/finding.ts";
export {
  callersTargets,
  dropAuthentication,
  renewAuthentication,
  type Target,
} from "./lib/fsid.ts";
export { type Attached, list } from "./lib/list.ts";
export { knownNames } from "./lib/local_names.ts";
export type { Filesystem, Mode } from "./lib/mount/filesystem_type.ts";
export { changeSubscriptions } from "./lib/mount/zephyr.ts";
export type { LockerRecord } from "./lib/record.ts";
export { type Rehearsal, rehearse, type Trial } from "./lib/rehearse.ts";
export type { AttachRequest } from "./lib/request.ts";
export { type Resolution, resolve } from "./lib/resolve.ts";
export { editPath, type PathEdit, type SearchPath } from "./lib/shell/path_list.ts";
export { openSite, type Site, type SiteOptions } from "./lib/site.ts";
export type { AttachOutcome } from "./lib/turn.ts";
export { VERSION } from "./lib/version.ts";
