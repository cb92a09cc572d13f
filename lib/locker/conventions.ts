import type { Edit } from "../environment/edit.ts";
import type { AddFlags } from "../environment/locker.ts";
import { DIRECTORY_TYPES } from "../environment/path_list.ts";
import type { Layout, LayoutDirectory } from "./layout.ts";
import type { NoDefault } from "./version_choice.ts";

// What a locker's directory layout implies without any locker.conf: bin/ goes on PATH, and so on.

/**
 * Returns the edits that `layout` implies. `top` is the root path to use in their values. With
 * `summaryOnly`, it stops at the first of bin, man and info that exists.
 */
export async function conventionalEdits(
  layout: Layout,
  top: string,
  { front, libraries, summaryOnly }: AddFlags & { summaryOnly?: boolean | undefined },
): Promise<Edit[]> {
  const edits: Edit[] = [];
  for (const [variable, type] of Object.entries(DIRECTORY_TYPES)) {
    const { path } = await layout.find(type) ?? {};
    const action = front ? "prepend" : "append";
    if (path) edits.push({ action, variable, value: `${top}/${path}`, where: `its ${path}/` });
    if (path && summaryOnly) return edits;
  }
  // Each directory is prepended, so going backwards leaves them in their listed order.
  for (const [variable, { path }] of libraries ? (await layout.libraries()).reverse() : []) {
    const [value, what] = path === "." ? [top, "top"] : [`${top}/${path}`, `${path}/`];
    edits.push({ action: "prepend", variable, value, where: `its ${what}, for libraries` });
  }
  return edits;
}

/** Returns the sysname of the platform directory that is used, if there is one. */
export async function sysnameOf(layout: Layout): Promise<string | undefined> {
  if (layout.isPrefix) return undefined;
  let directory: LayoutDirectory | undefined;
  for (const type of ["bin", "lib", "man", "info"]) directory ??= await layout.find(type);
  return directory?.sysname;
}

/** Returns a hint for the user about a locker that has no programs for this platform. */
export async function whyNoPrograms(
  { tree, isPrefix }: Layout,
  noDefault: NoDefault | undefined,
): Promise<string | undefined> {
  if (!isPrefix && await tree.has("bin")) return `to use its plain bin/, run: add ${tree.path}/bin`;
  if (noDefault) return noDefault.advice;
  if (isPrefix && ["lib", "lib64", "include"].some((name) => tree.mayHold(name))) {
    return "add -l takes its libraries";
  }
  return tree.names ? undefined : "you may not read the locker";
}
