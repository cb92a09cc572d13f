import { ExitCode, LockerError } from "../os/error.ts";
import { shellCode } from "../os/shell_code.ts";
import { hasControlCharacter } from "../os/text_file.ts";
import type { Edit } from "../environment/edit.ts";
import { valueIn } from "../locker/locker_conf.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { refusalOf } from "../locker/refused.ts";

// What other tools keep to undo their own work, and what bash itself changes.
const BOOKKEEPING = new RegExp(
  "^(?:_|OLDPWD|PWD|SHLVL|LOCKERS_.*|LOADEDMODULES|_LMFILES_.*|_*MODULES_.*|.*_mod(?:share|quar)|_*LMOD_.*|" +
    "_ModuleTable.*|CONDA_(?:SHLVL|PROMPT_MODIFIER|PREFIX_\\d+)|_CE_.*|_OLD_VIRTUAL_.*|SPACK_LOADED_HASHES)$",
);

/** The lines of a locker.conf, and what they leave out. */
export interface Captured {
  lines: string[];
  omissions: string[];
}

/** `value` as locker.conf must have it to give it back, if there is a way. */
function spelt(value: string): string | undefined {
  if (hasControlCharacter(value.replaceAll("\t", "")) || value.includes("\ufffd")) return undefined;
  const text = value.replaceAll("%", "%%");
  return [text, `"${text}"`, `'${text}'`].find((spelling) => valueIn(spelling.trim()) === text);
}

/** The edits that lead from one list to another, as far as any can. */
function listEdits(variable: string, before: string | undefined, after: string): Edit[] {
  const old = before ? before.split(":") : [];
  const elements = after.split(":");
  // The old elements end up together, in their old order, after whatever was put or moved in front.
  let start = elements.length;
  if (old.length) {
    const kept = elements.findLastIndex((element) => old.includes(element));
    start = kept < 0 ? start : kept;
    for (let limit = old.lastIndexOf(elements[start] ?? ""); start > 0 && limit > 0; start--) {
      limit = old.lastIndexOf(elements[start - 1] ?? "", limit - 1);
      if (limit < 0) break;
    }
  } else if (hasSystemElement(variable) && elements.includes("")) start = elements.indexOf("");
  return [
    ...elements.slice(0, start).reverse().map((value): Edit => ({
      action: "prepend",
      variable,
      value,
    })),
    ...elements.slice(start).filter((element) => !old.includes(element)).map((value): Edit => ({
      action: "append",
      variable,
      value,
    })),
  ].filter(({ value }) => value);
}

/** The lines that turn the variables `before` into those `after`. */
export function linesFor(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
): Captured {
  const captured: Captured = { lines: [], omissions: [] };
  for (const variable of new Set([...after.keys(), ...before.keys()].sort())) {
    const [old, value] = [before.get(variable), after.get(variable)];
    if (old === value || BOOKKEEPING.test(variable)) continue;
    const [, routine] = /^BASH_FUNC_(.*)%%$/s.exec(variable) ?? [];
    const refusal = routine !== undefined
      ? `${routine} is a function or an alias`
      : value === undefined
      ? `${variable} was unset`
      : refusalOf("prepend", variable);
    if (refusal || value === undefined) {
      captured.omissions.push(refusal ?? "");
      continue;
    }
    const isExtended = !!old && `:${value}:`.includes(`:${old}:`);
    const isKept = (element: string): boolean => value.split(":").includes(element);
    const isList = isExtended ||
      variable.endsWith("PATH") && value !== "" && (!old || old.split(":").some(isKept)) ||
      refusalOf("set", variable);
    const edits: Edit[] = isList
      ? listEdits(variable, old, value)
      : [{ action: "set", variable, value }];
    const lost = isList && old ? old.split(":").filter((element) => !isKept(element)) : [];
    if (lost.length) captured.omissions.push(`${lost.join(":")} was taken out of ${variable}`);
    for (const { action, value } of edits) {
      const text = spelt(value);
      if (text === undefined) {
        captured.omissions.push(`${variable} has a value that no line can hold`);
      } else captured.lines.push(`${action} ${variable} ${text}`);
    }
  }
  return captured;
}

/** Runs `command` in bash, and gives the lines for what it did to the environment. */
export async function capture(command: string): Promise<Captured> {
  const { code, stdout } = await new Deno.Command("/bin/bash", {
    args: ["-c", shellCode("capture.sh"), "bash", command],
    stdin: "inherit",
    stderr: "inherit",
  }).output();
  const [before, after] = new TextDecoder().decode(stdout).split("\0\0").filter(Boolean).map((
    state,
  ) => new Map(state.split("\0").map((item) => item.split(/=(.*)/s, 2) as [string, string])));
  if (before && after) return linesFor(before, after);
  const what = code
    ? `failed with status ${code}; to go on all the same, end it with "|| true"`
    : "ended the shell, so what it did is lost";
  throw new LockerError(ExitCode.failure, `the command ${what}`);
}
