import type { AttachOutcome } from "../attach/attach.ts";
import type { DetachOutcome } from "../attach/detach.ts";
import type { AttachRequest, DetachRequest } from "../model/request.ts";
import { inputError, LockerError } from "../os/error.ts";

// The helper's arguments are a verb and one JSON object for each request. It prints one JSON array.

/** What the helper can be asked, and what it answers. */
export interface Verbs {
  attach: { request: AttachRequest; outcome: AttachOutcome };
  detach: { request: DetachRequest; outcome: DetachOutcome };
}

// The helper makes its own lookups, and takes nobody's word for what they give.
type Fields<Request> = Record<
  Exclude<keyof Request, "foundAt" | "isPlainName">,
  "string" | "boolean"
>;

const COMMON = {
  name: "string",
  explicit: "boolean",
  type: "string",
  override: "boolean",
  user: "string",
} as const;

const FIELDS: { [Verb in keyof Verbs]: Fields<Verbs[Verb]["request"]> } = {
  attach: {
    ...COMMON,
    mountpoint: "string",
    mode: "string",
    mountOptions: "string",
    authenticate: "boolean",
    reauthenticate: "boolean",
    setuid: "boolean",
    force: "boolean",
    skipFsck: "boolean",
    lock: "boolean",
    master: "boolean",
  },
  detach: { ...COMMON, host: "string", clean: "boolean" },
};

/** One request as an argument. */
export function encodeRequest<Verb extends keyof Verbs>(
  verb: Verb,
  request: Verbs[Verb]["request"],
): string {
  return JSON.stringify(request, Object.keys(FIELDS[verb]));
}

/** Reads an argument that anyone may have written. */
export function decodeRequest<Verb extends keyof Verbs>(
  verb: Verb,
  text: string,
): Verbs[Verb]["request"] {
  const fields = new Map<string, string>(Object.entries(FIELDS[verb]));
  let request;
  try {
    request = JSON.parse(text);
  } catch {
    // It is refused below.
  }
  const isSound = request?.constructor === Object &&
    Object.entries(request).every(([key, value]) => fields.get(key) === typeof value) &&
    (verb === "detach" || "name" in request) && [undefined, "r", "w"].includes(request.mode);
  if (!isSound) throw inputError(`not a request to ${verb}: ${text}`);
  return request;
}

/** The outcomes of each request, as text. */
export function encodeOutcomes(outcomes: unknown[][]): string {
  return JSON.stringify(
    outcomes,
    (_, value) => value instanceof LockerError ? [value.code, value.message] : value,
  );
}

/** Reads what {@link encodeOutcomes} wrote. */
export function decodeOutcomes<Outcome>(text: string): Outcome[][] {
  return JSON.parse(
    text,
    (key, value) => key === "error" ? new LockerError(value[0], value[1]) : value,
  );
}
