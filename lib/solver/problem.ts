import type { PendingLocker } from "../environment/clash.ts";
import type { Label } from "../environment/label.ts";
import type { Added, Found, Locker } from "../environment/locker.ts";
import type { ByName } from "../environment/needs.ts";
import type { LockerError } from "../os/error.ts";

// The solver's input and output. The solver does no I/O; `Candidates` and `Repository` do.

/** The versions that one name can stand for. Each is read only when the solver asks for it. */
export interface Candidates {
  /** The name as it was asked for, with any version. */
  label: Label;
  /** What the name gives when nothing else constrains it, or the error that it gives. */
  byDefault: Found;
  /** Reads the builds, best first. It is there only if the name is a group without a default. */
  builds?: (() => Promise<Found[]>) | undefined;
  /** Reads the locker's versions whose labels pass `test`, best first. A `MUL` has none. */
  versions?: (test: (label: Label) => boolean) => AsyncIterable<Found>;
}

/** Finds the lockers that the command does not name: needs, and lockers that are added. */
export interface Repository {
  candidatesFor(wanted: Label): Promise<Candidates>;
}

/** A locker that the command must add. */
export type Requirement =
  & {
    candidates: Candidates;
    /** If the chosen version is added already, it is refreshed and keeps its place on the paths. */
    staysInPlace?: boolean | undefined;
  }
  & (
    | { kind: "argument" }
    /** A member of a `MUL` that is an argument. */
    | { kind: "member" }
    /** A locker of a saved file, or of `--refresh`. Its needs are requirements of their own. */
    | { kind: "saved"; record: Added }
  );

/** A requirement of the kind `saved`. */
export type SavedRequirement = Extract<Requirement, { kind: "saved" }>;

/** Everything that the solver is given. */
export interface Problem {
  /** In the order of the command line, without those that have failed. */
  requirements: readonly Requirement[];
  /** All the lockers of a saved file, including those that have failed. */
  saved: readonly SavedRequirement[];
  added: ByName;
  repository: Repository;
  /** The lockers that would make the environment too large, by their labels. */
  tooLarge: ReadonlyMap<string, LockerError>;
  /** The requirements that may not break a need of an added locker. */
  keepNeedsMet?: ReadonlySet<Requirement>;
}

/** Something that must get a version: a requirement itself, or a need somewhere below it. */
export interface Goal {
  requirement: Requirement;
  label: Label;
  /** For a need, the locker that has it. */
  parent?: Assignment;
}

/** A goal with the version that it gets. */
export interface Assignment extends PendingLocker {
  locker: Locker;
  goal: Goal;
  tier: Tier;
}

/** Candidates that are tried together. Only the kind `builds` has more than one. */
export interface Tier {
  /**
   * - `given`: the command names this version, or it is added.
   * - `default`: the name's default version.
   * - `builds`: the builds of a group that has no default.
   * - `other`: any other version.
   */
  kind: "given" | "default" | "builds" | "other";
  lockers: Found[];
  /** The `byDefault` of the {@link Candidates} that the lockers come from. */
  byDefault: Found;
}
