// Small file operations that stay safe when the process is killed, or another process uses the same home.

import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { notEnoughSpace, systemCode, toAldisError } from '../../../../core/failures.ts';
import { quote } from '../../../../core/text.ts';
import { retryWhileLocked } from './locked-files.ts';

const SCRATCH_NAME = /^\.aldis-partial-(\d+)-[0-9a-f]+$/;
const READ_BYTES = 2 ** 20;

/** Runs a file operation, and reports a system error as "Cannot <doing>: …". */
export function tryTo<T>(doing: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw toAldisError(error, doing);
  }
}

/** Runs a file operation, and returns false if it fails with one of these system error codes. */
export function tolerating(codes: readonly string[], operation: () => void): boolean {
  try {
    operation();
    return true;
  } catch (error) {
    if (codes.includes(systemCode(error) ?? '')) return false;
    throw error;
  }
}

/** The result of one query to `fs`, or null for a path that is missing, inaccessible or invalid. */
function orNull<T>(query: () => T): T | null {
  try {
    return query();
  } catch {
    return null;
  }
}

/** Makes a folder and its parents. Checks first, since on Windows mkdir fails for a drive's root although it exists. */
export function makeFolder(path: string, mode = 0o777): string {
  if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  const whole = resolve(path);
  const first = fs.mkdirSync(whole, { recursive: true, mode }) ?? whole;
  // A file is only as durable as the folders that lead to it.
  for (let made = whole; made.length >= first.length && made !== dirname(made); made = dirname(made))
    syncFolder(dirname(made));
  return path;
}

export function makePrivateFolder(path: string): string {
  return makeFolder(path, 0o700);
}

/** Removes a file or a tree, if present. `rmSync` differs between Node versions on read-only files and broken links. */
export function remove(path: string): void {
  tolerating(['ENOENT'], () => {
    const isFolder = fs.lstatSync(path).isDirectory();
    if (isFolder) for (const name of fs.readdirSync(path)) remove(join(path, name));
    retryWhileLocked(() => (isFolder ? fs.rmdirSync(path) : fs.unlinkSync(path)));
  });
}

/** Replaces any file at `to`, in one step. */
export function move(from: string, to: string): void {
  retryWhileLocked(() => fs.renameSync(from, to));
}

/** Waits until the folder's new names are on the disk. */
export function syncFolder(path: string): void {
  // Windows cannot open a folder, and journals renames by itself.
  if (process.platform === 'win32') return;
  // Some network file systems cannot sync a folder, and a write-only folder cannot be opened.
  tolerating(['EINVAL', 'ENOTSUP', 'ENOSYS', 'EACCES'], () => withFile(path, 'r', fs.fsyncSync));
}

/** Returns false if the disk refuses the time. FAT has none before 1980, and on Linux only its mounter may set one. */
export function trySetTime(set: () => void): boolean {
  return tolerating(['EPERM', 'EINVAL', 'ENOTSUP', 'ENOSYS'], set);
}

/** An id that is the same for every path to a file, or null if it is missing. Windows's inode numbers need a bigint. */
export function fileIdOf(path: string | number): string | null {
  const stats = orNull(() =>
    typeof path === 'number' ? fs.fstatSync(path, { bigint: true }) : fs.statSync(path, { bigint: true }),
  );
  // Some network file systems give every file the inode number 0.
  return (
    stats && (stats.ino === 0n && typeof path === 'string' ? realPath(path) : `${stats.dev} ${stats.ino}`)
  );
}

/** Whether the path is a folder, and not a link to one. */
export function isRealFolder(path: string): boolean {
  return orNull(() => fs.lstatSync(path))?.isDirectory() === true;
}

/** Whether the path exists and is not a folder. A pipe counts, such as one from a shell's <(…). */
export function isFileOrPipe(path: string): boolean {
  return orNull(() => fs.statSync(path))?.isDirectory() === false;
}

/** Null for anything but a file. */
export function fileSize(path: string): number | null {
  const stats = orNull(() => fs.statSync(path));
  return stats?.isFile() ? stats.size : null;
}

/** Resolves links if possible. That fails for a missing path, and on some of Windows's virtual drives. */
export function realPath(path: string): string {
  return orNull(() => fs.realpathSync.native(path)) ?? resolve(path);
}

/** A new path that includes this process's id, so that `isAbandoned` can detect when its process has ended. */
export function scratchPath(folder: string): string {
  return join(folder, `.aldis-partial-${process.pid}-${randomBytes(6).toString('hex')}`);
}

export function isScratch(name: string): boolean {
  return SCRATCH_NAME.test(name);
}

export function isAbandoned(path: string): boolean {
  const owner = SCRATCH_NAME.exec(basename(path))?.[1];
  if (!owner) return false;
  try {
    process.kill(Number(owner), 0);
    return false;
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
}

export function removeAbandonedScratch(folder: string): void {
  for (const name of fs.readdirSync(folder)) if (isAbandoned(name)) remove(join(folder, name));
}

export function readIfPresent(path: string): Buffer | null {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return null;
    throw error;
  }
}

export function readRange(
  file: number,
  position: number | null,
  length: number,
  bytes: Uint8Array = Buffer.allocUnsafeSlow(length),
): Uint8Array {
  let filled = 0;
  for (let read = -1; filled < length && read !== 0; filled += read) {
    read = fs.readSync(file, bytes, filled, length - filled, position === null ? null : position + filled);
  }
  return new Uint8Array(bytes.buffer, 0, filled);
}

export function withFile<T>(path: string, flags: string, use: (file: number) => T): T {
  const file = fs.openSync(path, flags, 0o600);
  try {
    return use(file);
  } finally {
    fs.closeSync(file);
  }
}

/** With `buffers` above 0, that many are reused in turn, so a chunk is valid only until that many more are read. */
export function* fileChunks(path: string, buffers = 0): Generator<Uint8Array> {
  const file = fs.openSync(path, 'r');
  try {
    // Sized to the file, because a megabyte for each of many small files adds up.
    const length = Math.min(fs.fstatSync(file).size || READ_BYTES, READ_BYTES);
    const used: Uint8Array[] = [];
    for (;;) {
      const bytes = (used.length === buffers && used.shift()) || Buffer.allocUnsafeSlow(length);
      if (buffers > 0) used.push(bytes);
      const chunk = readRange(file, null, length, bytes);
      if (chunk.length === 0) return;
      yield chunk;
    }
  } finally {
    fs.closeSync(file);
  }
}

/** Readers see the old file or the whole new one. `durable` also waits for the disk. */
export function writeAtomically(path: string, content: Uint8Array | string, durable = true): void {
  const scratch = scratchPath(dirname(path));
  try {
    withFile(scratch, 'wx', (file) => {
      fs.writeFileSync(file, content);
      if (durable) fs.fsyncSync(file);
    });
    move(scratch, path);
    if (durable) syncFolder(dirname(path));
  } catch (error) {
    if (fs.existsSync(scratch)) remove(scratch);
    throw toAldisError(error, `write ${quote(path)}`);
  }
}

/** Moves a file or folder unless the target exists, and returns whether it moved. */
export function moveUnlessPresent(from: string, to: string): boolean {
  const isPresent = (): boolean => fs.lstatSync(to, { throwIfNoEntry: false }) !== undefined;
  if (isPresent()) return false;
  try {
    // A link fails if the target has appeared since the check, where a rename would replace it.
    fs.linkSync(from, to);
  } catch {
    // Folders, and file systems without links, can only be renamed.
    return retryWhileLocked(() => {
      try {
        if (isPresent()) return false;
        fs.renameSync(from, to);
        return true;
      } catch (error) {
        if (isPresent()) return false;
        throw error;
      }
    });
  }
  remove(from);
  return true;
}

export function requireRoom(folder: string, bytes: number, what: string): void {
  const { bavail, bsize } = fs.statfsSync(folder);
  if (bytes > bavail * bsize) throw notEnoughSpace(what, bytes, folder, bavail * bsize);
}
