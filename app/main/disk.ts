// Small file operations that stay safe when the process is killed, or another copy shares the home.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { AldisError } from '../../core/errors.ts';
import { formatBytes, quote } from '../../core/text.ts';
import { systemCode, toAldisError } from './failures.ts';

const SCRATCH_NAME = /^\.aldis-partial-(\d+)-[0-9a-f]+$/;
const READ_BYTES = 2 ** 20;

export function makePrivateFolder(path: string): string {
  fs.mkdirSync(path, { recursive: true, mode: 0o700 });
  return path;
}

export function remove(path: string): void {
  fs.rmSync(path, { recursive: true, force: true });
}

/** A fresh path that carries this process's id, so that `sweepScratch` can tell when it is abandoned. */
export function scratchPath(folder: string): string {
  return join(folder, `.aldis-partial-${process.pid}-${randomBytes(6).toString('hex')}`);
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

export function sweepScratch(folder: string): void {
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

export function readRange(file: number, position: number | null, length: number): Uint8Array {
  const bytes = Buffer.allocUnsafeSlow(length);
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

export function* fileChunks(path: string): Generator<Uint8Array> {
  const file = fs.openSync(path, 'r');
  try {
    // Sized to the file, because a megabyte for each of many small files adds up.
    const length = Math.min(fs.fstatSync(file).size || READ_BYTES, READ_BYTES);
    for (let chunk = readRange(file, null, length); chunk.length > 0; chunk = readRange(file, null, length))
      yield chunk;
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
    fs.renameSync(scratch, path);
  } catch (error) {
    if (fs.existsSync(scratch)) remove(scratch);
    throw toAldisError(error, `write ${quote(path)}`);
  }
}

/** Moves a file or folder unless the target exists, and says whether it did. */
export function moveUnlessPresent(from: string, to: string): boolean {
  if (fs.lstatSync(to, { throwIfNoEntry: false })) return false;
  try {
    // A link fails if the target has appeared since the check, where a rename would replace it.
    fs.linkSync(from, to);
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    // Folders, and file systems without links, can only be renamed.
    fs.renameSync(from, to);
    return true;
  }
  fs.unlinkSync(from);
  return true;
}

/** Builds a file beside its place and moves it there only when it is whole. */
export async function produceFile<T>(path: string, write: (file: number) => T | Promise<T>): Promise<T> {
  const scratch = scratchPath(dirname(path));
  let file: number | undefined;
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    file = fs.openSync(scratch, 'wx');
    let result: T;
    try {
      result = await write(file);
      fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
    fs.renameSync(scratch, path);
    return result;
  } catch (error) {
    if (file !== undefined) remove(scratch);
    throw toAldisError(error, `write ${quote(path)}`);
  }
}

export function requireRoom(folder: string, bytes: number, what: string): void {
  const { bavail, bsize } = fs.statfsSync(folder);
  if (bytes <= bavail * bsize) return;
  const free = `${formatBytes(bavail * bsize)} free`;
  throw new AldisError(
    'limit',
    `${what} needs ${formatBytes(bytes)}, but the disk of ${quote(folder)} has only ${free}.`,
  );
}
