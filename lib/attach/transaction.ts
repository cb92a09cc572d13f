import { formatEntry, parseEntry } from "../attachtab/format.ts";
import { createRegistry } from "../attachtab/links.ts";
import type { Lock } from "../attachtab/lock.ts";
import { isAutomounted } from "../caller.ts";
import type { Entry } from "../model/entry.ts";
import { pruneDirectories } from "../mount/directories.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { toLockerError } from "../os/error.ts";
import { ifPossible } from "../os/file_errors.ts";
import type { Site } from "../site.ts";

// Crash recovery for attach and detach. Each attached filesystem has an entry, which is a file in
// the attachtab directory. Before an attach or detach starts, the entry is written to its lock file
// as a journal. A later process that finds a journal recovers in the same way from both: it
// detaches the filesystem, however far the interrupted command had got. Releasing the lock removes
// the lock file, and the journal with it.

/** Undoes an attach. Each step does nothing if there is nothing to undo. */
async function undoAttach(site: Site, entry: Entry): Promise<void> {
  // A MUL entry only lists other lockers. `type` is undefined, as there is nothing to unmount.
  const type = FILESYSTEM_TYPES.get(entry.type);
  // `keep` marks a symlink or mount that was there before attach ran.
  if (!entry.keep && !isAutomounted(site, entry.mountpoint)) await type?.detach(site, entry);
  site.table.remove(entry);
  if (type) await pruneDirectories(site, entry.mountpoint);
}

/** Undoes an attach. If that fails, as when the filesystem is busy, records it as attached. */
async function rollBack(site: Site, entry: Entry): Promise<void> {
  try {
    await undoAttach(site, entry);
  } catch (error) {
    site.debug(`${entry.name} stays attached: ${toLockerError(error).message}`);
    if (!site.table.at(entry.key)) site.table.save(entry);
  }
}

/** Rolls back the entry that a killed process left in the journal of `lock`, if there is one. */
async function recover(site: Site, lock: Lock, key: string): Promise<void> {
  const unfinished = parseEntry(lock.journal, key);
  if (!unfinished) return;
  site.debug(`cleaning up after an interrupted command on ${unfinished.name}`);
  // A draft is the temporary file through which an entry is rewritten.
  site.table.discardDraft(key);
  await rollBack(site, unfinished);
  lock.writeJournal("");
}

/** Runs `work` while holding the lock of the entry `key`, after recovering from any crash. */
export function withEntryLock<T>(
  site: Site,
  key: string,
  work: (lock: Lock) => T | Promise<T>,
): Promise<T> {
  return site.table.withLock(key, site.wait, async (lock) => {
    await recover(site, lock, key);
    return await work(lock);
  });
}

/** Recovers every entry that a killed process left unfinished. Skips locks that are still held. */
export async function recoverInterrupted(site: Site): Promise<void> {
  const { table } = site;
  // Every command that changes the attachtab starts here, so this also creates root's list of the
  // symlinks that outlive a reboot (lib/attachtab/links.ts).
  if (site.policy.registersLinks) createRegistry(table);
  for (const key of table.lockFileKeys()) {
    await table.ifUnlocked(key, async (lock) => {
      // A process that only changed an entry's owners leaves a draft and no journal.
      table.discardDraft(key);
      await recover(site, lock, key);
      // It may also have died between writing the entry and the symlink that finds it by name.
      const entry = table.at(key);
      if (entry && !table.named(entry.name)) table.linkName(entry);
    }).catch((error) => site.debug(`cannot clean up: ${toLockerError(error).message}`));
  }
}

/**
 * Runs `attach`, which may modify `entry`, and then writes `entry` to the attachtab. If either step
 * fails, both are rolled back.
 */
export async function commitAttach(
  site: Site,
  lock: Lock,
  entry: Entry,
  attach: () => Promise<void>,
): Promise<void> {
  site.table.explainErrors(() => lock.writeJournal(formatEntry(entry)));
  try {
    const journaled = formatEntry(entry);
    await attach();
    // `commit` turns the journal into the entry's file, so the journal must be up to date.
    if (formatEntry(entry) !== journaled) {
      site.table.explainErrors(() => lock.writeJournal(formatEntry(entry)));
    }
    site.table.commit(entry, lock);
  } catch (error) {
    await rollBack(site, entry);
    throw error;
  }
}

/** Detaches `entry`, and removes it and the directories that were made for it. */
export async function commitDetach(site: Site, lock: Lock, entry: Entry): Promise<void> {
  // A full disk must not keep anyone from detaching.
  ifPossible(() => lock.writeJournal(formatEntry(entry)));
  await undoAttach(site, entry);
  lock.writeJournal("");
}
