import { HOME_VARIABLE, piecesOf, variablesFor } from "../environment/additions.ts";
import { type Additions, formatAdditions } from "../environment/additions_text.ts";
import { applyEdit, type Edit } from "../environment/edit.ts";
import { OLD_VALUE_END, OLD_VALUE_PREFIX } from "../environment/history.ts";
import { fallbackOf, hasSystemElement } from "../environment/path_list.ts";
import { splitNonEmpty } from "../os/collections.ts";
import { absolutePath, HOME_MARK } from "../os/environment.ts";
import { causeOf, generalError } from "../os/error.ts";
import { ifExists } from "../os/file_errors.ts";
import { canonical, tryRemove } from "../os/files.ts";
import type { System } from "../os/system.ts";
import type { InitOptions, SavedFile, SavedVariable, Shell } from "../shell/shell.ts";
import type { Site } from "../site.ts";
import { conditionsFor } from "./conditions.ts";

// Implements `add --save`, which writes shell code that adds the current lockers again.

const HEADER = "# Written by add --save";

/** Returns the net effect of one variable's edits, independent of the variable's starting value. */
function netEditsOf(name: string, edits: Edit[]): SavedVariable {
  const common = {
    name,
    old: OLD_VALUE_PREFIX + name,
    oldEnd: OLD_VALUE_END,
    hasSystemElement: hasSystemElement(name),
    endsEmpty: name === "INFOPATH",
    fallback: fallbackOf(name),
  };
  // A value that uses the home directory is saved with `HOME_MARK` in that directory's place.
  const marked = edits.map((edit) => ({ ...edit, value: edit.fromHome?.marked ?? edit.value }));
  // The edits are applied to a NUL, which stands for the starting value. What ends up before the
  // NUL was prepended, and what follows was appended. If it is gone, an edit set the whole value.
  const [front = "", back] = marked.reduce(applyEdit, "\0").split("\0");
  if (back === undefined) return { ...common, value: front, front: [], back: [] };
  return {
    ...common,
    front: splitNonEmpty(front, ":"),
    back: splitNonEmpty(back, ":"),
  };
}

/** Returns the `LOCKERS_` variables that the saved file sets to record the added lockers. */
function bookkeepingOf(additions: Additions): SavedFile["bookkeeping"] {
  // The callback presents an empty environment, as the file must not depend on the current one.
  return [...variablesFor(additions, () => undefined)]
    .flatMap(([name, value]) =>
      value === undefined ? [] : [[name, name === HOME_VARIABLE ? HOME_MARK : value]]
    );
}

async function buildSavedFile(
  site: Site,
  init: InitOptions,
  additions: Additions,
): Promise<SavedFile> {
  const pieces = piecesOf(formatAdditions(additions));
  const byVariable = Map.groupBy(additions.edits, ({ variable }) => variable);
  const bookkeeping = bookkeepingOf(additions);
  // The first variable is `LOCKERS_ADDED`, which lists the lockers' labels.
  const [name = "", labels = ""] = bookkeeping[0] ?? [];
  const listing = labels.split(":").map((value): Edit => ({
    action: "append",
    variable: name,
    value,
  }));
  return {
    conditions: await conditionsFor(site, init.environment.ATHENA_SYS ?? "", additions),
    bookkeeping,
    listing: netEditsOf(name, listing),
    variables: Array.from(byVariable, ([name, edits]) => netEditsOf(name, edits)),
    command: [...init.command, ...pieces.flatMap((piece) => ["--restore", piece])],
  };
}

/** Writes `text` to `path`. An existing file must be empty, or one that `add --save` wrote. */
function replaceFile(system: System, path: string, text: string): void {
  const real = canonical(absolutePath(system.env, path));
  // Write a temporary file and rename it, because many jobs may be reading the old file.
  const temporary = `${real}.${Deno.pid}`;
  try {
    const old = ifExists(() => Deno.statSync(real));
    if (old && (!old.isFile || old.size && !Deno.readTextFileSync(real).startsWith(HEADER))) {
      throw new Error("it exists, and add --save did not write it; remove it first");
    }
    Deno.writeTextFileSync(temporary, text, { createNew: true });
    if (old?.mode) Deno.chmodSync(temporary, old.mode);
    Deno.renameSync(temporary, real);
  } catch (error) {
    tryRemove(temporary);
    throw generalError(`${path}: cannot be written: ${causeOf(error)}`);
  }
}

/** Writes a file for the shell called `name` that defines `add` and adds the lockers again. */
export async function save(
  site: Site,
  path: string,
  { name, shell, init }: { name: string; shell: Shell; init: InitOptions },
  additions: Additions,
): Promise<void> {
  const definition = shell.init({ ...init, isForFile: true });
  const lines = [`${HEADER} for ${name}. Source it.`, definition];
  if (additions.lockers.length) {
    lines.push(shell.savedFileCode(await buildSavedFile(site, init, additions)));
  }
  replaceFile(site, path, `${lines.join("\n")}\n`);
}
