import type { Config } from "../config/config.ts";
import type { Mode } from "../model/filesystem.ts";
import { type Definition, type LockerRecord, recordOf } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { badNameError, generalError, inputError, LockerError } from "../os/error.ts";
import { hasControlCharacter, wordsOf } from "../os/text_file.ts";

// Parses locker records, such as `NFS /export/data files1 r /mit/data 1` or `MUL editor data`.

function fail(reason: string): never {
  throw badNameError(reason);
}

function parseOrThrow(definition: Definition): LockerRecord {
  if (hasControlCharacter(definition.text.replaceAll("\t", " "))) {
    fail("it holds a control character");
  }
  const [word = fail("it is empty"), ...fields] = wordsOf(definition.text);
  const typeName = word.toUpperCase();
  if (typeName === "ERR") {
    const message = definition.text.trim().slice(word.length).trim() || "not available";
    return { ...definition, error: generalError(message) };
  }
  if (typeName === "MUL") {
    return { ...definition, members: fields.length ? fields : fail("MUL needs at least one name") };
  }
  const type = FILESYSTEM_TYPES.get(typeName) ?? fail(`${word} is not a filesystem type`);
  // `type.fields` names the words that give the source, such as PATH and HOST for NFS.
  const [mode = "", mountpoint, priority, extra] = fields.slice(type.fields.length);
  if (!mountpoint || extra || priority && !/^\d+$/.test(priority)) {
    fail(`expected ${typeName} ${type.fields.join(" ")} MODE MOUNTPOINT [PRIORITY]`);
  }
  if (!/^[rwnm]$/i.test(mode)) fail(`the mode must be r, w, n or m, not ${mode}`);
  if (!mountpoint.startsWith("/")) fail("the mountpoint must be an absolute path");
  const source = type.parse(fields.slice(0, type.fields.length));
  return {
    ...definition,
    ...priority && { priority: Number(priority) },
    filesystem: { type: typeName, source, mode: mode.toLowerCase() as Mode, mountpoint },
  };
}

/**
 * Parses a record. A malformed one is returned with an `error`, so that the name's other records
 * can still be tried.
 */
export function parseRecord(definition: Definition): LockerRecord {
  try {
    return parseOrThrow(definition);
  } catch (error) {
    if (!(error instanceof LockerError)) throw error;
    const message = `bad record "${definition.text}" from ${definition.where}: ${error.message}`;
    return { ...definition, error: badNameError(message) };
  }
}

/** The type of an explicit source if `-t` is not given. A plain path is `LOC` only with `-m`. */
function impliedType({ name, mountpoint }: AttachRequest): string {
  if (name.startsWith("/afs/")) return "AFS";
  return name.startsWith("/") && mountpoint !== undefined ? "LOC" : "NFS";
}

/** Builds the record for `attach -e`, where the name on the command line is the source. */
export function explicitRecord(config: Config, request: AttachRequest): LockerRecord {
  const typeName = request.type?.toUpperCase() ?? impliedType(request);
  const type = FILESYSTEM_TYPES.get(typeName);
  if (!type) {
    const known = [...FILESYSTEM_TYPES.keys()].join(", ");
    throw inputError(`the type must be one of ${known}, not ${typeName}`);
  }
  const { source, mountpoint: defaultMountpoint } = type.parseExplicit(request.name, config);
  const mountpoint = request.mountpoint ?? defaultMountpoint;
  if (!mountpoint) throw inputError(`an explicit ${typeName} needs -m DIR`);
  return recordOf({ type: typeName, source, mode: "w", mountpoint }, "the command line");
}
