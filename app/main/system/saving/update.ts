// Merges verified files into a folder: all of them, or none.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import { fromFailure, recordIfBug, toFailure } from '../../../../core/failures.ts';
import { quote } from '../../../../core/text.ts';
import { makePrivateFolder, move, scratchPath, syncFolder, trySetTime, tryTo } from '../disk/files.ts';
import { retryWhileLocked } from '../disk/locked-files.ts';
import { isIdentical } from './identical.ts';

interface Change {
  staged: string;
  target: string;
  /** The mode of the file that is replaced, or null if the file is new. */
  oldMode: number | null;
}

export class FolderUpdate {
  private readonly changes: Change[] = [];
  /** The times to set on folders, and on files that differ only in their time. */
  private readonly times: { target: string; mtime: Date }[] = [];

  private readonly modes: { target: string; mode: number; oldMode: number }[] = [];

  private constructor(
    private readonly root: string,
    private readonly checkExisting: (path: string, target: string) => void,
  ) {}

  /**
   * Works out the changes without making any. Throws if a file would replace a folder, or the reverse.
   * `checkExisting` is called for each item that already exists, with its path in the parcel and on the disk, and may
   * throw.
   */
  static async plan(
    root: string,
    destination: string,
    checkExisting: (path: string, target: string) => void,
  ): Promise<FolderUpdate> {
    const update = new FolderUpdate(root, checkExisting);
    await update.compare(root, destination, '');
    return update;
  }

  /** Replaces each changed file atomically, and rolls all of them back if one fails. Nothing is deleted. */
  apply(): void {
    const originals = makePrivateFolder(scratchPath(this.root));
    const originalOf = (index: number): string => join(originals, String(index));
    let done = 0;
    let modesSet = 0;
    try {
      // Renaming a file to itself fails on Windows if the file is open, which finds most failures before any change.
      for (const { target, oldMode } of this.changes)
        if (oldMode !== null) updating(target, () => retryWhileLocked(() => fs.renameSync(target, target)));
      // Modes are set first, so that new files never appear in a folder that has yet to be made private.
      for (const { target, mode } of this.modes) {
        updating(target, () => fs.chmodSync(target, mode));
        modesSet++;
      }
      for (const { staged, target, oldMode } of this.changes) {
        updating(target, () => {
          if (oldMode !== null) keepCopy(target, originalOf(done));
          replaceEvenReadOnly(staged, target);
        });
        done++;
      }
    } catch (error) {
      const stuck = this.changes.slice(0, done).filter((change, i) => !undo(change, originalOf(i)));
      for (const { target, oldMode } of this.modes.slice(0, modesSet)) fs.chmodSync(target, oldMode);
      const outcome =
        stuck.length === 0
          ? 'Nothing was changed.'
          : `The folder is PARTLY updated: ${stuck.length} could not be put back, such as ${quote(stuck[0].target)}.`;
      const failure = toFailure(error);
      throw fromFailure({
        ...failure,
        message: `${failure.message} ${outcome} Update again once that is mended.`,
      });
    }
    for (const folder of new Set(this.changes.map(({ target }) => dirname(target)))) syncFolder(folder);
    for (const { target, mtime } of this.times) trySetTime(() => fs.utimesSync(target, new Date(), mtime));
  }

  private async compare(from: string, into: string, prefix: string): Promise<void> {
    for (const name of fs.readdirSync(from).sort()) {
      const [staged, target] = [join(from, name), join(into, name)];
      const ours = fs.lstatSync(staged);
      const theirs = fs.lstatSync(target, { throwIfNoEntry: false });
      if (theirs) this.checkExisting(prefix + name, target);
      // A link to a folder is not a folder here, so nothing is ever written through one.
      if (theirs && theirs.isDirectory() !== ours.isDirectory()) {
        const [is, was] = ours.isDirectory() ? ['a folder', 'not'] : ['not a folder', 'one'];
        throw new AldisError(
          'io',
          `${quote(target)} is ${is} in the transfer, but is ${was} here. An update deletes nothing, so move it away first. Nothing was changed.`,
        );
      }
      if (theirs?.isDirectory()) {
        const mode = (theirs.mode & 0o7000) | (ours.mode & 0o777);
        if (mode !== (theirs.mode & 0o7777)) this.modes.push({ target, mode, oldMode: theirs.mode });
        await this.compare(staged, target, `${prefix}${name}/`);
        this.times.push({ target, mtime: ours.mtime });
      } else if (!theirs || ours.mode !== theirs.mode || !(await isIdentical(staged, target)))
        this.changes.push({ staged, target, oldMode: theirs?.mode ?? null });
      else if (theirs.isFile() && ours.mtimeMs !== theirs.mtimeMs)
        this.times.push({ target, mtime: ours.mtime });
    }
  }
}

function updating(target: string, change: () => void): void {
  tryTo(`update ${quote(target)}`, change);
}

function keepCopy(path: string, copy: string): void {
  const stats = fs.lstatSync(path);
  if (stats.isSymbolicLink()) {
    fs.symlinkSync(fs.readlinkSync(path), copy);
    return;
  }
  try {
    fs.linkSync(path, copy);
  } catch {
    // FAT has no hard links.
    fs.copyFileSync(path, copy);
    trySetTime(() => fs.utimesSync(copy, stats.atime, stats.mtime));
  }
}

/** Windows will not replace a read-only file, where other systems ask only for a writable folder. */
function replaceEvenReadOnly(from: string, to: string): void {
  const mode = fs.lstatSync(to, { throwIfNoEntry: false })?.mode ?? 0o200;
  const isReadOnly = process.platform === 'win32' && (mode & 0o200) === 0;
  if (isReadOnly) fs.chmodSync(to, mode | 0o200);
  try {
    move(from, to);
  } catch (error) {
    if (isReadOnly) fs.chmodSync(to, mode);
    throw error;
  }
}

function undo({ staged, target, oldMode }: Change, original: string): boolean {
  try {
    if (oldMode === null) move(target, staged);
    else {
      replaceEvenReadOnly(original, target);
      // The kept copy is a hard link, so it lost its read-only flag when the original did.
      if (fs.lstatSync(target).mode !== oldMode) fs.chmodSync(target, oldMode);
    }
    return true;
  } catch (error) {
    recordIfBug(error);
    return false;
  }
}
