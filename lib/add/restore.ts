import { type Additions, parseAdditions } from "../environment/additions_text.ts";
import { formatLabel } from "../environment/label.ts";
import { type Added, failureOf, type Found, setOf } from "../environment/locker.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import type { Name } from "./candidates.ts";
import type { Offer } from "./finder.ts";

/** What the text of `--restore` holds. */
export function parseSaved(text: string, home = ""): Additions {
  const saved = parseAdditions(text, home);
  if (!saved.isDamaged) return saved;
  const message = "the saved file is damaged; write it again with add --save";
  throw new LockerError(ExitCode.usage, message);
}

function asSaved(record: Added, found: Found | undefined): Found {
  if (!found) return setOf(record.name, record.needs);
  if ("error" in found) return found;
  if (record.version === undefined || formatLabel(found) === formatLabel(record)) {
    return { ...found, aliases: record.aliases ?? found.aliases };
  }
  return failureOf(formatLabel(record), new LockerError(ExitCode.badName, "that version has gone"));
}

/** The name for `record`, whose version is not open. A `MUL` has no `offer`, as its members were saved. */
export function savedName(
  record: Added,
  offer: Offer | undefined,
): Extract<Name, { kind: "saved" }> {
  const usual = asSaved(record, offer?.usual);
  return { kind: "saved", record, offer: { kind: "fixed", label: record, usual } };
}
