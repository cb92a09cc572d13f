import { basename } from "@std/path";
import type { Platform } from "../arch/platform.ts";
import { flawIn } from "../model/request.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible } from "../os/files.ts";
import { isPrefix, Layout, LOCKER_CONF, OLD_PLATFORM, tellingNames } from "./layout.ts";
import { Tree } from "./tree.ts";

// What a locker holds for itself is never a version, whatever lies inside it.
const NEVER_VERSIONS =
  /^(?:\..*|default|OldFiles|arch|bin|etc|include|info|lib|lib64|libexec|man|sbin|share)$/;

// In rising order. Other letters, as in 1.1.1w, come after the release.
const PRE_RELEASES = [
  /^(?:dev|snapshot|nightly|ea)/,
  /^(?:alpha|a\d)/,
  /^(?:beta|b\d)/,
  /^pre/,
  /^rc/,
];

/** Whether `name` begins with a digit, or `v` and a digit. */
export function isNumbered(name: string): boolean {
  return /^v?\d/.test(name);
}

function withoutV(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}

/** Each part of a version as a rank and what orders it within that rank. The end has rank 0. */
function partsOf(version: string): [rank: number, value: bigint | string][] {
  const text = withoutV(version).toLowerCase();
  return Array.from(text.matchAll(/(\d+)|[a-z]+/g), ({ 0: part, 1: digits, index }) => {
    if (digits) return [2, BigInt(digits)];
    const stage = PRE_RELEASES.findIndex((pattern) => pattern.test(text.slice(index)));
    return stage < 0 ? [1, part] : [stage - PRE_RELEASES.length, ""];
  });
}

/** Orders versions from lowest to highest, with those that are not numbered first. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [partsOf(a), partsOf(b)];
  let order = Number(isNumbered(a)) - Number(isNumbered(b));
  for (let index = 0; !order && index < Math.max(left.length, right.length); index++) {
    const [[rank, value] = [0, ""], [otherRank, other] = [0, ""]] = [left[index], right[index]];
    order = rank - otherRank || (value < other ? -1 : value > other ? 1 : 0);
  }
  return order || (a < b ? -1 : a > b ? 1 : 0);
}

/** Whether `version` will do for someone who asks for `wanted`, which may be only its beginning. */
export function satisfies(version: string | undefined, wanted: string | undefined): boolean {
  if (wanted === undefined || version === undefined) return wanted === undefined;
  const [whole, start] = [withoutV(version), withoutV(wanted)];
  return whole.startsWith(start) && /^(?:[._+-]|$)/.test(whole.slice(start.length));
}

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
      if (tree && await (await Layout.of(tree, this.platform, false)).isSupported()) return name;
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
