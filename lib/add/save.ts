import { piecesOf, variablesFor } from "../environment/additions.ts";
import { type Additions, formatAdditions } from "../environment/additions_text.ts";
import { applyEdit, type Edit } from "../environment/edit.ts";
import { OLD, OLD_END } from "../environment/history.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { absolutePath } from "../os/environment.ts";
import { causeOf, ExitCode, LockerError } from "../os/error.ts";
import { canonical, ifPossible, unlessMissing } from "../os/files.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Saved, SavedVariable, Setup, Shell } from "../shell/shell.ts";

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
async function landmarksOf(system: System, { lockers, edits }: Additions): Promise<string[]> {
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

async function savedFrom(system: System, setup: Setup, additions: Additions): Promise<Saved> {
  const { lockers, edits } = additions;
  const pieces = piecesOf(formatAdditions({ lockers, edits: [] }));
  const byVariable = Map.groupBy(edits, ({ variable }) => variable);
  const bookkeeping = variablesFor(additions, () => undefined);
  return {
    sysname: setup.environment.ATHENA_SYS ?? "",
    directories: await landmarksOf(system, additions),
    bookkeeping: Array.from(bookkeeping, ([name, value = ""]) => [name, value]),
    variables: Array.from(byVariable, ([name, edits]) => summaryOf(name, edits)),
    command: [...setup.command, ...pieces.flatMap((piece) => ["--restore", piece])],
    needsCommand: lockers.some(({ needsTokens, tops, isSet }) =>
      needsTokens || !tops.length && !isSet
    ),
  };
}

function replaceFile(system: System, path: string, text: string): void {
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

/** Writes a file that defines `add` in a shell, and adds the lockers of `additions`. */
export async function save(
  system: System,
  path: string,
  { shellName, shell, setup }: { shellName: string; shell: Shell; setup: Setup },
  additions: Additions,
): Promise<void> {
  const lines = [`${HEADER} for ${shellName}. Source it.`, shell.init(setup)];
  if (additions.lockers.length) lines.push(shell.resume(await savedFrom(system, setup, additions)));
  replaceFile(system, path, `${lines.join("\n")}\n`);
}
