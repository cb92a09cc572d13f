import type { Edit } from "../environment/edit.ts";
import type { AddFlags } from "../environment/locker.ts";
import { DIRECTORY_TYPES } from "../environment/path_list.ts";
import type { Layout, LayoutDirectory } from "./layout.ts";
import type { NoDefault } from "./version_choice.ts";

/** The edits that follow from the layout alone. `top` is what the locker or version is called in them. */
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
  for (const [variable, { path }] of libraries ? (await layout.libraries()).reverse() : []) {
    const [value, what] = path === "." ? [top, "top"] : [`${top}/${path}`, `${path}/`];
    edits.push({ action: "prepend", variable, value, where: `its ${what}, for libraries` });
  }
  return edits;
}

/** The sysname whose directory is used, if there is one. */
export async function sysnameOf(layout: Layout): Promise<string | undefined> {
  if (layout.isPrefix) return undefined;
  let directory: LayoutDirectory | undefined;
  for (const type of ["bin", "lib", "man", "info"]) directory ??= await layout.find(type);
  return directory?.sysname;
}

/** What more can be said of a locker that has no programs for this platform. */
export async function whyNoPrograms(
  { tree, isPrefix }: Layout,
  lack: NoDefault | undefined,
): Promise<string | undefined> {
  if (!isPrefix && await tree.has("bin")) return `to use its plain bin/, run: add ${tree.path}/bin`;
  if (lack) return lack.advice;
  if (isPrefix && ["lib", "lib64", "include"].some((name) => tree.mayHold(name))) {
    return "add -l takes its libraries";
  }
  return tree.names ? undefined : "you may not read the locker";
}
