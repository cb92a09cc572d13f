import { absolutePath } from "../os/environment.ts";
import { causeOf, ExitCode, LockerError } from "../os/error.ts";
import { canonical, ifPossible, unlessMissing } from "../os/files.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { SavedVariable, Setup, Shell } from "../shell/shell.ts";
import { applyEdit, OLD, OLD_END } from "../environment/history.ts";
import type { Edit } from "../locker/locker_conf.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { type AddedRecord, recordVariables } from "../environment/added.ts";

const HEADER = "# Written by add --save";

/** What the edits of one variable come to, whatever its value is when the file is sourced. */
function summaryOf(name: string, edits: Edit[]): SavedVariable {
  const common = {
    name,
    old: OLD + name,
    oldEnd: OLD_END,
    hasSystemElement: hasSystemElement(name),
    endsEmpty: name === "INFOPATH",
  };
  // No value holds this character, so it can stand for them all.
  const [front = "", back] = edits.reduce(applyEdit, "\0").split("\0");
  if (back === undefined) return { ...common, value: front, front: [], back: [] };
  return {
    ...common,
    front: front.split(":").filter(Boolean),
    back: back.split(":").filter(Boolean),
  };
}

/** The directories whose absence shows that a link or mount is missing. */
async function landmarksOf(system: System, { lockers, edits }: AddedRecord): Promise<string[]> {
  const firsts = lockers.flatMap(({ name, tops }) =>
    tops.slice(0, 1).map((top) => ({ name, top }))
  );
  return await Promise.all(firsts.map(async ({ name, top }) => {
    // An empty mountpoint is a directory too.
    const inside = edits.find(({ owner, value }) => owner === name && value.startsWith(`${top}/`))
      ?.value;
    return inside && await isDirectory(system, inside) ? inside : top;
  }));
}

/** Writes a file that defines `add` in `shell` and adds the lockers of `record`. */
export async function save(
  system: System,
  path: string,
  shellName: string,
  shell: Shell,
  setup: Setup,
  record: AddedRecord,
): Promise<void> {
  const nothing = (): undefined => undefined;
  const pieces = recordVariables({ ...record, edits: [] }, nothing).slice(1);
  const code = shell.resume({
    sysname: setup.environment.ATHENA_SYS ?? "",
    directories: await landmarksOf(system, record),
    bookkeeping: recordVariables(record, nothing).map(([name, value = ""]) => [name, value]),
    variables: Array.from(
      Map.groupBy(record.edits, ({ variable }) => variable),
      ([name, edits]) => summaryOf(name, edits),
    ),
    command: [...setup.command, ...pieces.flatMap(([, piece = ""]) => ["--restore", piece])],
    needsCommand: record.lockers.some(({ needsTokens, tops, isSet }) =>
      needsTokens || !tops.length && !isSet
    ),
  });
  const text = [
    `${HEADER} for ${shellName}. Source it.`,
    shell.init(setup),
    ...record.lockers.length ? [code] : [],
    "",
  ].join("\n");
  const real = canonical(absolutePath(system.env, path));
  // A thousand jobs may be reading the old one.
  const draft = `${real}.${Deno.pid}`;
  try {
    const old = unlessMissing(() => Deno.statSync(real));
    if (old && (!old.isFile || old.size && !Deno.readTextFileSync(real).startsWith(HEADER))) {
      throw new Error("it exists, and add --save did not write it; remove it first");
    }
    Deno.writeTextFileSync(draft, text, { createNew: true });
    if (old?.mode) Deno.chmodSync(draft, old.mode);
    Deno.renameSync(draft, real);
  } catch (error) {
    ifPossible(() => Deno.removeSync(draft));
    throw new LockerError(ExitCode.failure, `${path}: cannot be written: ${causeOf(error)}`);
  }
}
