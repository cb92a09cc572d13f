import type { Platform } from "../arch/platform.ts";
import { Layout } from "./layout.ts";
import type { Tree } from "./tree.ts";
import { Versions } from "./versions.ts";

/** The part of a locker that is to be used. */
export interface Choice {
  /** The top of the locker. */
  root: Tree;
  platform: Platform;
  /** Whether its prefix, its default version and its locker.conf count. */
  isAccepted: boolean;
  version: string | undefined;
  /** That of the version, or else of the top. */
  layout: Layout;
}

/** Chooses the version `wanted` of the locker at `root`, or else what `add NAME` takes. */
export async function choose(
  root: Tree,
  platform: Platform,
  { wanted, isAccepted }: { wanted?: string | undefined; isAccepted: boolean },
): Promise<Choice> {
  const versions = new Versions(root, platform);
  const top = await (isAccepted ? Layout.of : Layout.byPlatform)(root, platform);
  let version: string | undefined;
  if (wanted !== undefined) version = await versions.named(wanted);
  else if (isAccepted && !await top.find("bin")) version = await versions.usual();
  const tree = version === undefined ? undefined : await root.child(version);
  const layout = tree ? await Layout.of(tree, platform) : top;
  return { root, platform, isAccepted, version, layout };
}

/** Whether it is a prefix or a version, which a `LOC` locker gives without its link. */
export function isUsedWhereItLies({ version, layout }: Choice): boolean {
  return version !== undefined || layout.isPrefix;
}
