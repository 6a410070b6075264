import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { systemCode } from '../../../core/failures.ts';
import type { OpenFile, Storage, WriteOptions } from '../../../core/station/storage.ts';
import type { TaskContext } from '../../../core/station/tasks.ts';
import {
  isAbandoned,
  isScratch,
  makePrivateFolder,
  move,
  moveUnlessPresent,
  readIfPresent,
  readRange,
  remove,
  removeAbandonedScratch,
  scratchPath,
  syncFolder,
  withFile,
  writeAtomically,
} from './disk/files.ts';

function unlessMissing<T>(look: () => T): T | null {
  try {
    return look();
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return null;
    throw error;
  }
}

/** `Storage` in the home folder. Each call does its I/O synchronously, which keeps the calls in order. */
export class DiskStorage implements Storage {
  constructor(private readonly home: string) {}

  async read(path: string): Promise<Uint8Array | null> {
    return readIfPresent(this.locate(path));
  }

  async open(path: string): Promise<OpenFile> {
    const location = this.locate(path);
    fs.accessSync(location);
    // No descriptor is held, since Windows would then refuse to remove the folder.
    return (offset, length) => withFile(location, 'r', (file) => readRange(file, offset, length));
  }

  async write(
    path: string,
    bytes: Uint8Array,
    { durable = true, unlessPresent }: WriteOptions = {},
  ): Promise<void> {
    const location = this.placeFor(path);
    if (!unlessPresent) return writeAtomically(location, bytes, durable);
    const scratch = scratchPath(dirname(location));
    try {
      writeAtomically(scratch, bytes, durable);
      if (moveUnlessPresent(scratch, location) && durable) syncFolder(dirname(location));
    } finally {
      remove(scratch);
    }
  }

  async append(path: string, bytes: Uint8Array): Promise<void> {
    fs.appendFileSync(this.placeFor(path), bytes, { mode: 0o600 });
  }

  async list(folder: string): Promise<string[]> {
    const names = unlessMissing(() => fs.readdirSync(this.locate(folder))) ?? [];
    for (const name of names.filter(isAbandoned)) remove(join(this.locate(folder), name));
    return names.filter((name) => !isScratch(name));
  }

  async stat(path: string): Promise<{ size: number; modifiedAt: number } | null> {
    const stats = fs.statSync(this.locate(path), { throwIfNoEntry: false });
    return stats?.isFile() ? { size: stats.size, modifiedAt: stats.mtimeMs } : null;
  }

  async move(from: string, to: string): Promise<void> {
    move(this.locate(from), this.placeFor(to));
  }

  async remove(path: string): Promise<void> {
    remove(this.locate(path));
  }

  scratch(folder: string): string {
    const location = makePrivateFolder(this.locate(folder));
    removeAbandonedScratch(location);
    return `${folder}/${basename(scratchPath(location))}`;
  }

  async freeBytes(): Promise<number> {
    const { bavail, bsize } = fs.statfsSync(makePrivateFolder(this.home));
    return bavail * bsize;
  }

  locate(path: string): string {
    return join(this.home, path);
  }

  private placeFor(path: string): string {
    const location = this.locate(path);
    makePrivateFolder(dirname(location));
    return location;
  }
}

/** The home folder's path, for a task that uses the disk directly. */
export function homeOf({ storage }: TaskContext): string {
  return storage.locate('');
}
