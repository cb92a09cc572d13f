// Lockers and environments that exist only in memory, for tests that start no process.
import { readAdditions } from "../../lib/environment/additions.ts";
import { type AddStep, changeEnvironment } from "../../lib/environment/change.ts";
import type { Edit } from "../../lib/environment/edit.ts";
import { splitLabel } from "../../lib/environment/label.ts";
import type { Locker } from "../../lib/environment/locker.ts";

export type Env = Record<string, string>;

/** The locker in /sw/LABEL. Its `bin` goes in front, and `lines` are as in a locker.conf. */
export function locker(label: string, ...lines: string[]): Locker {
  const rows = [`prepend PATH /sw/${label}/bin`, ...lines].map((line) => line.split(" "));
  const labelsAfter = (keyword: string) =>
    rows.filter(([first]) => first === keyword).flatMap((row) => row.slice(1))
      .map((word) => splitLabel(word));
  return {
    ...splitLabel(label),
    needs: labelsAfter("needs"),
    conflicts: labelsAfter("conflicts"),
    edits: rows.filter(([first]) => ["set", "prepend", "append"].includes(first!))
      .map(([action, variable, value]) => ({ action, variable, value } as Edit)),
    tops: [`/sw/${label}`],
    aliases: [],
    warnings: [],
    sysname: "",
    support: "native",
    isSet: false,
    isPackage: true,
  };
}

/** The environment after `steps`, and their warnings. */
export function applySteps(env: Env, ...steps: AddStep[]) {
  const read = (name: string) => env[name];
  const { variables, reports } = changeEnvironment(read, steps, {
    before: readAdditions(read),
    platform: { sysname: "amd64_deb120", compatible: [], machtype: "linux" },
    searchPath: ["/sw"],
  });
  const entries = [...new Map([...Object.entries(env), ...variables])];
  return {
    env: Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Env,
    warnings: reports.flatMap(({ name, warnings }) => warnings.map((text) => `${name}: ${text}`)),
  };
}
