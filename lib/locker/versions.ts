import { basename } from "@std/path";
import type { Platform } from "../arch/platform.ts";
import { isNumbered, satisfies, withoutV } from "../environment/label.ts";
import { flawIn } from "../model/request.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible } from "../os/files.ts";
import { isPrefix, Layout, LOCKER_CONF, OLD_PLATFORM, tellingNames } from "./layout.ts";
import type { Tree } from "./tree.ts";
import { compareVersions } from "./version_order.ts";

// What a locker holds for itself is never a version, whatever lies inside it.
const NEVER_VERSIONS =
  /^(?:\..*|default|OldFiles|arch|bin|etc|include|info|lib|lib64|libexec|man|sbin|share)$/;

/** Whether a subdirectory called `name` may be a version. */
export function mayBeVersion(name: string): boolean {
  return !NEVER_VERSIONS.test(name) && !OLD_PLATFORM.test(name) && !name.includes("/") &&
    !flawIn(name);
}

/** Whether the subdirectory `name`, which holds `inside`, is a version. */
export function isVersion(
  platform: Platform,
  name: string,
  inside: string[],
  hasTopConf: boolean,
): boolean {
  return hasTopConf && isNumbered(name) || inside.includes("arch") || isPrefix(platform, inside);
}

/** The versions of one locker. Only those that matter are looked into. */
export class Versions {
  constructor(readonly top: Tree, readonly platform: Platform) {}

  async #has(name: string): Promise<boolean> {
    const tree = mayBeVersion(name) && await this.top.child(name);
    return !!tree &&
      isVersion(this.platform, name, await tellingNames(tree), this.top.mayHold(LOCKER_CONF));
  }

  #names(): string[] {
    return (this.top.names ?? []).filter(mayBeVersion).sort(compareVersions);
  }

  /** All of them that pass `test`, lowest first. */
  async all(test: (name: string) => boolean = () => true): Promise<string[]> {
    const found: string[] = [];
    for (const name of this.#names()) if (test(name) && await this.#has(name)) found.push(name);
    return found;
  }

  async #highest(test: (name: string) => boolean): Promise<string | undefined> {
    for (const name of this.#names().filter(test).reverse()) {
      const tree = await this.#has(name) && await this.top.child(name);
      if (tree && await (await Layout.byPlatform(tree, this.platform)).isSupported()) return name;
    }
  }

  async #missing(what: string): Promise<LockerError> {
    const all = await this.all();
    return new LockerError(ExitCode.badName, `${what}; it has ${all.join(", ") || "no versions"}`);
  }

  /** Where the link `default` leads, if there is one. Links beside it are followed to their end. */
  async #linked(): Promise<string | undefined> {
    const isSound = await this.top.has("default");
    const target = this.top.linkAt("default");
    if (target === undefined) return undefined;
    const chain = new Set([basename(target)]);
    for (const name of chain) {
      const next = this.top.linkAt(name);
      if (next && !next.replace(/^\.\/|\/$/g, "").includes("/")) chain.add(basename(next));
    }
    const name = [...chain].at(-1) ?? "";
    const realPathOf = (name: string): string | undefined =>
      ifPossible(() => Deno.realPathSync(`${this.top.path}/${name}`));
    if (
      isSound && await this.#has(name) &&
      realPathOf(name) === realPathOf("default")
    ) return name;
    throw await this.#missing(
      `its link default leads to ${target}, which is not one of its versions`,
    );
  }

  /** The version that `add NAME` takes, if any. */
  async usual(): Promise<string | undefined> {
    return await this.#linked() ?? await this.#highest(isNumbered);
  }

  /** The version that `add NAME/wanted` takes. */
  async named(wanted: string): Promise<string> {
    if (await this.#has(wanted)) return wanted;
    const fits = (name: string): boolean => satisfies(name, wanted);
    const found = wanted === "default"
      ? await this.usual()
      : (await this.all((name) => withoutV(name) === withoutV(wanted)))[0] ??
        await this.#highest(fits) ?? (await this.all(fits)).at(-1);
    if (found === undefined) throw await this.#missing(`there is no version ${wanted}`);
    return found;
  }
}
