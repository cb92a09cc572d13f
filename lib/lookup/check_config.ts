import type { Config } from "../config/config.ts";
import { parseConfig, readConfigLines } from "../config/read.ts";
import { shadowedRules } from "../config/shadow.ts";
import { ENTRY_TYPES } from "../model/filesystem.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { type LockerRecord, MAX_NESTING } from "../model/record.ts";
import { whyInvalidName } from "../model/request.ts";
import { getOrCreate } from "../os/collections.ts";
import { ExitCode } from "../os/error.ts";
import { parseRecord } from "./parse_record.ts";

// `attach --check`: finds bad lines, bad records and rules that have no effect in an attach.conf.

function lineNumberOf({ where }: { where: string }): number {
  return Number(where.slice(where.lastIndexOf(":") + 1));
}

/**
 * Returns a function that gives how deep `MUL`s nest under a record, or `Infinity` if the record
 * leads into a cycle. A name is measured once all its members are (Kahn's algorithm), so one that
 * leads into a cycle never enters `depths`, and that absence is read as `Infinity`.
 */
function createDepthCalculator(
  records: ReadonlyMap<string, LockerRecord[]>,
): (record: LockerRecord) => number {
  const byLowerCase = new Map(Array.from(records.keys(), (name) => [name.toLowerCase(), name]));
  // Every name that the file does not define becomes "", which has depth 0.
  const definedName = (name: string): string =>
    records.has(name) ? name : byLowerCase.get(name.toLowerCase()) ?? "";
  const membersIn = (record: LockerRecord): string[] =>
    "members" in record ? record.members.map(definedName) : [];

  const depths = new Map([["", 0]]);
  const parents = new Map<string, { name: string; unmeasured: Set<string> }[]>();
  for (const [name, group] of records) {
    const unmeasured = new Set(group.flatMap(membersIn));
    if (!unmeasured.size) depths.set(name, 0);
    for (const member of unmeasured) {
      getOrCreate(parents, member, () => []).push({ name, unmeasured });
    }
  }
  // `depths` is also the queue: iterating a Map visits the entries that are added along the way.
  // Depths never fall along the queue, so a name's last member to be visited is its deepest.
  for (const [member, depth] of depths) {
    for (const { name, unmeasured } of parents.get(member) ?? []) {
      unmeasured.delete(member);
      if (!unmeasured.size) depths.set(name, depth + 1);
    }
  }
  return (record) =>
    membersIn(record).reduce(
      (most, member) => Math.max(most, 1 + (depths.get(member) ?? Infinity)),
      0,
    );
}

/** Returns the first problem with a record of `name`. `depth` is how deep `MUL`s nest under it. */
function problemOfRecord(name: string, record: LockerRecord, depth: number): Finding | undefined {
  const { where, text } = record;
  const remedy = `correct the record; until then ${name} cannot be attached from it`;
  // `badName` marks a malformed record. The only other error is an `ERR` record, which is intended.
  if ("error" in record && record.error.code === ExitCode.badName) {
    // The finding gives the line, so `bad record "TEXT" from WHERE: why` becomes `bad record: why`.
    return error(where, record.error.message.replace(` "${text}" from ${where}`, ""), remedy);
  }
  const names = "members" in record ? [name, ...record.members] : [name];
  const flaw = names.map(whyInvalidName).find(Boolean);
  if (flaw) return error(where, `bad record: the name ${flaw}`, remedy);
  if (depth === Infinity) {
    return error(where, "bad record: MUL loop", `take out the member that leads back to ${name}`);
  }
  if (depth > MAX_NESTING) return error(where, "bad record: MUL nests over 8 deep", remedy);
}

function* badRecords({ filesystems }: Config): Generator<Finding> {
  const records = new Map(
    Array.from(filesystems, ([name, lines]) => [name, lines.map(parseRecord)]),
  );
  const depthOf = createDepthCalculator(records);
  for (const [name, group] of records) {
    for (const record of group) {
      const problem = problemOfRecord(name, record, depthOf(record));
      if (problem) yield problem;
    }
  }
}

function* ineffectiveRules(config: Config): Generator<Finding> {
  const { allow, setuid, mountpoint, defaultOptions, forcedOptions, allowedOptions } = config;
  const rules = [
    allow,
    setuid,
    mountpoint,
    config.environment,
    defaultOptions,
    forcedOptions,
    allowedOptions,
  ].flat();
  for (const { where, pattern } of rules) {
    for (const type of pattern.types.filter((type) => !ENTRY_TYPES.includes(type))) {
      const what = `no filesystem has the type ${type.toLowerCase()}`;
      const remedy = `use one of ${ENTRY_TYPES.join(", ").toLowerCase()}`;
      yield warning(where, what, remedy);
    }
  }
  // Only these kinds of rule stop at the first match, so only they can be shadowed. The "/" says
  // that every mountpoint begins with a slash, so that `^/` is known to match them all.
  const shadowed = [shadowedRules(allow), shadowedRules(setuid), shadowedRules(mountpoint, "/")];
  for (const [{ where, text, value }, winners] of shadowed.flat()) {
    const names = winners.map((winner) => `"${winner.text}" on line ${lineNumberOf(winner)}`);
    const what = `"${text}" can never match, as ${names.join(" or ")} always does first`;
    const isSame = winners.every((winner) => winner.value === value);
    const remedy = isSame
      ? "take it out; the result is the same"
      : "move it ahead of that rule, or take it out";
    yield warning(where, what, remedy);
  }
}

/**
 * Returns the problems in the attach.conf at `path`, in line order. Throws if it cannot be read.
 * @param personal The file is a user's own, in which fewer keywords are allowed.
 */
export function checkConfig(path: string, personal = false): Finding[] {
  const { config, problems } = parseConfig(path, readConfigLines(path), personal);
  const remedy = "correct the line, or put # before it; until then every command stops here";
  const badLines = problems.map(({ where, message }) => error(where, message, remedy));
  return [...badLines, ...badRecords(config), ...ineffectiveRules(config)]
    .sort((a, b) => lineNumberOf(a) - lineNumberOf(b));
}
