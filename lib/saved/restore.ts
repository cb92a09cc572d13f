import { type Additions, parseAdditions } from "../environment/additions_text.ts";
import { formatLabel } from "../environment/label.ts";
import { type Added, failureOf, type Found, mulLocker } from "../environment/locker.ts";
import { badNameError, inputError } from "../os/error.ts";
import type { SavedRequirement } from "../solver/problem.ts";

// A saved file that cannot make its edits itself runs `add --restore TEXT`. This file parses TEXT.

/** Returns the lockers and edits in the text of `--restore`. Throws if the text is damaged. */
export function parseSaved(text: string, home = ""): Additions {
  const saved = parseAdditions(text, home);
  if (!saved.isDamaged) return saved;
  const message = "the saved file is damaged; write it again with add --save";
  throw inputError(message);
}

/** Returns `found`, or a failure if the saved locker `record` has a version and `found` differs. */
function exactVersion(record: Added, found: Found): Found {
  if ("error" in found) return found;
  if (record.version === undefined || formatLabel(found) === formatLabel(record)) {
    return { ...found, aliases: record.aliases ?? found.aliases };
  }
  return failureOf(formatLabel(record), badNameError("that version has gone"));
}

/**
 * Returns the solver's requirement for a saved locker, which allows no other version.
 * @param found What the locker's label resolves to now. It is undefined for a `MUL`, which is not
 * looked up because its members were saved too.
 */
export function savedRequirement(record: Added, found: Found | undefined): SavedRequirement {
  const byDefault = found ? exactVersion(record, found) : mulLocker(record.name, record.needs);
  // These candidates have no `versions`, so the solver can only take `byDefault`.
  return { kind: "saved", record, candidates: { label: record, byDefault } };
}
