import { type Choice, makeAgenda } from "./agenda.ts";
import type { Entry } from "./attachtab/entry.ts";
import {
  type Change,
  claimed,
  decideChange,
  entryFor,
  mountpointOccupied,
  mountpointTaken,
} from "./change.ts";
import { Refusal } from "./config/policy.ts";
import { checkMayDetach } from "./detach.ts";
import { ExitCode, LockerError, settle, toLockerError } from "./error.ts";
import { canonical, isWithin } from "./files.ts";
import { mayCallHelper } from "./helper/call.ts";
import { isForHelper } from "./helper/delegate.ts";
import { authenticate } from "./mount/auth.ts";
import type { Credential, Filesystem } from "./mount/filesystem_type.ts";
import { canCreate, resolveDirectory } from "./mount/mountpoint.ts";
import { typeOf } from "./mount/types.ts";
import type { Plan } from "./plan.ts";
import { checkSource } from "./prepare.ts";
import { requireProgram } from "./program.ts";
import type { LockerRecord } from "./record.ts";
import type { AttachRequest } from "./request.ts";
import { asHelperSees, type Site } from "./site.ts";
import { type AttachOutcome, type Performer, startAgenda, type Turn } from "./turn.ts";

/** What would come of one record. */
export interface Trial {
  name: string;
  record: LockerRecord;
  /** The rules that decide something, as `FILE:LINE: rule`. */
  rules: string[];
  /** What would be run, or commands that do the same. */
  commands: string[][];
  /** What would be attached, with its real mountpoint. */
  filesystem?: Filesystem;
  error?: LockerError;
}

/** What `attach` would yield for one request, and the records that it would try, in order. */
export interface Rehearsal {
  outcomes: AttachOutcome[];
  trials: Trial[];
}

function checkInstalled(site: Site, { command: [program = ""], from }: Credential): Promise<void> {
  const check = (): Promise<void> => requireProgram(site, program, from, ExitCode.authentication);
  return site.once(`installed ${program}`, check);
}

async function checkWritable(site: Site, { key, mountpoint }: Entry): Promise<void> {
  const { table } = site;
  const problem = !await canCreate(site, canonical(table.file(".locks", key)))
    ? `cannot write to the attachtab ${table.path}`
    : !await canCreate(site, mountpoint) && `cannot create ${mountpoint}`;
  if (problem) {
    throw new LockerError(ExitCode.failure, `${problem}: there is no writable directory for it`);
  }
}

/** Only looks, and remembers what it would have done, for the sake of later requests. */
class Understudy implements Performer {
  readonly trials: Trial[] = [];
  readonly links = new Map<string, string>();
  readonly #entries = new Map<string, Entry>();
  readonly #credentials = new Set<string>();
  /** For the record that each request is at. */
  readonly #progress = new Map<AttachRequest, { plan: Plan; commands: string[][] }>();

  async prepare(site: Site, plan: Plan, isAttached: boolean): Promise<string[]> {
    this.#progress.set(plan.request, { plan, commands: [] });
    const warnings = [...plan.warnings, ...await authenticate(site, plan, checkInstalled)];
    const error = isAttached ? undefined : await settle(this.#checkSource(site, plan));
    // Without the tokens that a real run obtains, the source may be closed to us.
    if (error && !(plan.credential && error.code === ExitCode.authentication)) throw error;
    return warnings;
  }

  async #checkSource(site: Site, plan: Plan): Promise<void> {
    const error = await settle(checkSource(site, plan));
    const { source } = plan.filesystem;
    if (!error) return;
    if (error.code !== ExitCode.noSource || !source.startsWith("/")) throw error;
    // An earlier request may bring it. What a filesystem holds cannot be seen before it is mounted.
    const real = await site.wait(source, resolveDirectory(site, source));
    if ([...this.#entries.keys()].some((mountpoint) => isWithin(real, mountpoint))) return;
    const filesystem = { ...plan.filesystem, source: real };
    if (await settle(checkSource(site, { ...plan, filesystem }))) throw error;
  }

  async #decide(site: Site, plan: Plan): Promise<Change> {
    const { filesystem, request, owner } = plan;
    const holder = this.#entries.get(filesystem.mountpoint);
    if (!holder) {
      const change = await decideChange(site, plan);
      const isParent = [...this.#entries.keys()].some((path) =>
        isWithin(path, filesystem.mountpoint)
      );
      if (!isParent || !change.steps.length) return change;
      throw mountpointOccupied(filesystem.mountpoint, "a directory with content");
    }
    const type = typeOf(filesystem);
    const isSame = [holder.source, this.links.get(holder.mountpoint)].includes(filesystem.source);
    if (isSame && !(request.force && type.mounts)) {
      return { entry: claimed(holder, owner, request.lock), steps: [] };
    }
    if (!request.force) throw mountpointTaken(holder);
    checkMayDetach(site, holder, owner, request.override);
    return { entry: entryFor(plan), replaces: holder, steps: type.steps(site, plan) };
  }

  async applyPlan(site: Site, plan: Plan): Promise<Entry> {
    const { entry, replaces, steps } = await this.#decide(site, plan);
    const { mountpoint, source } = entry;
    const commands = steps.map(({ command }) => command);
    if (replaces && !replaces.keep) commands.unshift(["detach", mountpoint]);
    this.#progress.set(plan.request, { plan, commands });
    if (!steps.length) return entry;
    if (!site.role) await checkWritable(site, entry);
    this.#entries.set(mountpoint, entry);
    if (!typeOf(entry).mounts) {
      this.links.set(mountpoint, await site.wait(source, resolveDirectory(site, source)));
    }
    return entry;
  }

  entryNow(_site: Site, entry: Entry): Entry {
    return this.#entries.get(entry.mountpoint) ?? entry;
  }

  recordMembers(): Promise<void> {
    return Promise.resolve();
  }

  async watch(request: AttachRequest, choice: Choice, turn: Turn): Promise<AttachOutcome[]> {
    if (!choice.record) return await turn();
    const rules = "members" in choice ? choice.decisions : [];
    const trial: Trial = { name: request.name, record: choice.record, rules, commands: [] };
    this.trials.push(trial);
    try {
      const outcomes = await turn();
      if ("filesystem" in choice && outcomes[0]?.filesystem) {
        trial.filesystem = outcomes[0].filesystem;
      }
      return outcomes;
    } catch (error) {
      if (error instanceof Refusal) trial.rules = error.decisions;
      throw trial.error = toLockerError(error);
    } finally {
      this.#complete(trial, request);
    }
  }

  #complete(trial: Trial, request: AttachRequest): void {
    const { plan, commands = [] } = this.#progress.get(request) ?? {};
    this.#progress.delete(request);
    if (!plan) return;
    const { credential, decisions } = plan;
    const isNew = credential && !this.#credentials.has(credential.id);
    if (isNew) this.#credentials.add(credential.id);
    if (!trial.rules.length) trial.rules = decisions;
    trial.commands = isNew ? [credential.command, ...commands] : commands;
  }
}

/** Goes through the very steps of `attach`, but authenticates to nothing and changes nothing. */
export async function* rehearse(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<Rehearsal, void> {
  const understudy = new Understudy();
  const stage = { ...site, rehearsedLinks: understudy.links };
  const agendas = await Promise.all(requests.map((request) => makeAgenda(site, request)));
  const hasHelper = await mayCallHelper(site);
  const turns = agendas.map((agenda) => {
    const seenBy = hasHelper && isForHelper(site, agenda) ? asHelperSees(stage) : stage;
    return startAgenda(seenBy, understudy, agenda);
  });
  for (const turn of turns) yield { outcomes: await turn(), trials: understudy.trials.splice(0) };
}
