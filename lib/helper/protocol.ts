import type { AttachOutcome } from "../attach/attach.ts";
import type { DetachOutcome } from "../attach/detach.ts";
import type { AttachRequest, DetachRequest } from "../model/request.ts";
import { inputError, LockerError } from "../os/error.ts";

// The protocol between a user's command and the helper. The helper's arguments are a verb and one
// JSON object for each request, as in `attach '{"name":"editor"}'`. It prints one JSON array,
// which has a list of outcomes for each request.

/** What the helper can be asked, and what it answers. */
export interface Verbs {
  attach: { request: AttachRequest; outcome: AttachOutcome };
  detach: { request: DetachRequest; outcome: DetachOutcome };
}

// The JSON type of each field that may be sent. `foundAt` and `isPlainName` are left out because
// they are results of lookups, which the helper repeats rather than trusting the caller.
type Fields<Request> = Record<
  Exclude<keyof Request, "foundAt" | "isPlainName">,
  "string" | "boolean"
>;

const COMMON_FIELDS = {
  name: "string",
  explicit: "boolean",
  type: "string",
  override: "boolean",
  user: "string",
} as const;

const FIELDS: { [Verb in keyof Verbs]: Fields<Verbs[Verb]["request"]> } = {
  attach: {
    ...COMMON_FIELDS,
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
  detach: { ...COMMON_FIELDS, host: "string", clean: "boolean" },
};

/** Encodes one request as a command-line argument, with only the fields that the helper accepts. */
export function encodeRequest<Verb extends keyof Verbs>(
  verb: Verb,
  request: Verbs[Verb]["request"],
): string {
  return JSON.stringify(request, Object.keys(FIELDS[verb]));
}

/** Parses an untrusted argument. Throws if it is not a request with known, well-typed fields. */
export function decodeRequest<Verb extends keyof Verbs>(
  verb: Verb,
  text: string,
): Verbs[Verb]["request"] {
  const fields = new Map<string, string>(Object.entries(FIELDS[verb]));
  let request;
  try {
    request = JSON.parse(text);
  } catch {
    // `request` stays undefined, and is refused below.
  }
  // It must be a plain object. Only `detach` may omit the name, as `detach -a` does.
  const isValid = request?.constructor === Object &&
    Object.entries(request).every(([key, value]) => fields.get(key) === typeof value) &&
    (verb === "detach" || "name" in request) && [undefined, "r", "w"].includes(request.mode);
  if (!isValid) throw inputError(`not a request to ${verb}: ${text}`);
  return request;
}

/** Encodes the outcomes of all the requests as JSON. An error becomes `[code, message]`. */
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
