import type { Config } from "../config/config.ts";
import { parseConfig, readConfigLines } from "../config/read.ts";
import { shadowedRules } from "../config/shadow.ts";
import { ENTRY_TYPES } from "../model/filesystem.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { type LockerRecord, MAX_NESTING } from "../model/record.ts";
import { whyInvalidName } from "../model/request.ts";
import { ExitCode } from "../os/error.ts";
import { parseRecord } from "./parse_record.ts";

function lineNumberOf({ where }: { where: string }): number {
  return Number(where.slice(where.lastIndexOf(":") + 1));
}

/** How deep the `MUL`s under each name nest. One that leads into a loop has no depth. */
function depthsOf(membersOf: ReadonlyMap<string, string[]>): Map<string, number> {
  const holders = Map.groupBy(
    [...membersOf].flatMap(([name, members]) => members.map((member) => ({ name, member }))),
    ({ member }) => member,
  );
  const waiting = new Map(Array.from(membersOf, ([name, members]) => [name, members.length]));
  const depths = new Map([...waiting].filter(([, count]) => !count).map(([name]) => [name, 0]));
  // Names get their depth from the bottom up, so the last member to get its own is the deepest.
  for (const [member, depth] of depths) {
    for (const { name } of holders.get(member) ?? []) {
      waiting.set(name, (waiting.get(name) ?? 0) - 1);
      if (!waiting.get(name)) depths.set(name, depth + 1);
    }
  }
  return depths;
}

/** Stands for every name that the file does not define, which counts as one that is no `MUL`. */
const UNDEFINED = "";

/** Makes a function that tells how deep `MUL`s nest under a record: `Infinity` for a loop. */
function createDepthMeter(
  records: ReadonlyMap<string, LockerRecord[]>,
): (record: LockerRecord) => number {
  const folded = new Map(Array.from(records.keys(), (name) => [name.toLowerCase(), name]));
  const asDefined = (name: string): string =>
    records.has(name) ? name : folded.get(name.toLowerCase()) ?? UNDEFINED;
  const membersIn = (record: LockerRecord): string[] =>
    "members" in record ? record.members.map(asDefined) : [];

  const members = new Map<string, string[]>([[UNDEFINED, []]]);
  for (const [name, group] of records) members.set(name, group.flatMap(membersIn));
  const depths = depthsOf(members);
  const deeper = (most: number, member: string): number =>
    Math.max(most, 1 + (depths.get(member) ?? Infinity));
  return (record) => membersIn(record).reduce(deeper, 0);
}

/** The first thing that is wrong with a record of `name`, under which `MUL`s nest `depth` deep. */
function problemOfRecord(name: string, record: LockerRecord, depth: number): Finding | undefined {
  const { where, text } = record;
  const remedy = `correct the record; until then ${name} cannot be attached from it`;
  if ("error" in record && record.error.code === ExitCode.badName) {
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
  const depthOf = createDepthMeter(records);
  for (const [name, group] of records) {
    for (const record of group) {
      const fault = problemOfRecord(name, record, depthOf(record));
      if (fault) yield fault;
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
  // Only in these does the first match decide.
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
 * Everything that is wrong with the attach.conf at `path`, by line. Throws if it cannot be read.
 * @param personal It is a user's own, which may only define filesystems.
 */
export function checkConfig(path: string, personal = false): Finding[] {
  const { config, problems } = parseConfig(path, readConfigLines(path), personal);
  const remedy = "correct the line, or put # before it; until then every command stops here";
  const badLines = problems.map(({ where, message }) => error(where, message, remedy));
  return [...badLines, ...badRecords(config), ...ineffectiveRules(config)]
    .sort((a, b) => lineNumberOf(a) - lineNumberOf(b));
}
