import type { Config, Definitions } from "../config/config.ts";
import { parseConfig, readConfigLines } from "../config/read.ts";
import { shadowedRules } from "../config/shadow.ts";
import { ENTRY_TYPES } from "../model/filesystem.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { ExitCode } from "../os/error.ts";
import { parseRecord } from "./parse_record.ts";

function lineOf({ where }: { where: string }): number {
  return Number(where.slice(where.lastIndexOf(":") + 1));
}

/** Whether `name` is among `members`, or among their members in turn. */
function leadsBackTo(name: string, members: string[], filesystems: Definitions): boolean {
  const reached = new Set(members);
  for (const member of reached) {
    for (const record of filesystems.get(member)?.map(parseRecord) ?? []) {
      if ("members" in record) record.members.forEach((inner) => reached.add(inner));
    }
  }
  return reached.has(name);
}

function* badRecords({ filesystems }: Config): Generator<Finding> {
  for (const [name, definitions] of filesystems) {
    for (const record of definitions.map(parseRecord)) {
      const { where, text } = record;
      if ("error" in record && record.error.code === ExitCode.badName) {
        const what = record.error.message.replace(` "${text}" from ${where}`, "");
        const remedy = `correct the record; until then ${name} cannot be attached from it`;
        yield error(where, what, remedy);
      } else if ("members" in record && leadsBackTo(name, record.members, filesystems)) {
        const remedy = `take out the member that leads back to ${name}`;
        yield error(where, "bad record: MUL loop", remedy);
      }
    }
  }
}

function* idleRules(config: Config): Generator<Finding> {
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
    const names = winners.map((winner) => `"${winner.text}" on line ${lineOf(winner)}`);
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
  return [...badLines, ...badRecords(config), ...idleRules(config)]
    .sort((a, b) => lineOf(a) - lineOf(b));
}
