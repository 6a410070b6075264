// A parcel is unpacked out of sight, and only moved to the user's folder once all of it has verified.

import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { type NameRules, safeName } from '../../../core/parcel/names.ts';
import { ChunkReader } from '../../../core/streams.ts';
import { quote } from '../../../core/text.ts';
import {
  fileChunks,
  isAbandoned,
  moveUnlessPresent,
  readIfPresent,
  remove,
  scratchPath,
  withFile,
} from '../disk.ts';
import { homeFolder } from '../home.ts';
import type { Notes } from '../notes.ts';

const WINDOWS_MAX_PATH = 259;
const POSIX_MAX_PATH = process.platform === 'darwin' ? 1023 : 4095;
/** Room for " (99)" on a top-level name, and the separator. */
const PATH_MARGIN = 6;
const SHORTEST_PATH_LIMIT = 160;

export class Staging {
  readonly root: string;
  readonly rules: NameRules;
  private readonly destination: string;
  /** In the inbox: the staging folder itself, or a file that says where it is. */
  private readonly record: string;

  /** A move is atomic only within one disk, so for another disk the folder has to be at the destination. */
  constructor(home: string, destination: string, atDestination: boolean) {
    const folder = homeFolder(home, 'inbox', 'staging');
    this.destination = destination;
    this.record = scratchPath(folder);
    this.root = atDestination ? join(destination, basename(this.record)) : this.record;
    if (atDestination) fs.writeFileSync(this.record, this.root);
    fs.mkdirSync(this.root, { mode: 0o700 });
    this.rules = this.probeRules();
  }

  /** Removes what killed processes left behind, wherever it is. */
  static sweep(home: string): void {
    const folder = homeFolder(home, 'inbox', 'staging');
    for (const name of fs.readdirSync(folder).filter(isAbandoned)) {
      const record = join(folder, name);
      const elsewhere = fs.statSync(record, { throwIfNoEntry: false })?.isFile()
        ? readIfPresent(record)?.toString()
        : null;
      if (elsewhere && basename(elsewhere) === name) remove(elsewhere);
      remove(record);
    }
  }

  topLevelNames(): string[] {
    return fs.readdirSync(this.root).sort();
  }

  /** Moves each top-level entry to the destination, overwriting nothing. Says where they are, and which are new. */
  async deliver(notes: Notes): Promise<{ paths: string[]; created: string[] }> {
    const names = this.topLevelNames();
    const siblings = new Set(names);
    const placed: { path: string; isNew: boolean }[] = [];
    for (const name of names) placed.push(await this.placeBeside(name, siblings, notes));
    syncFolder(this.destination);
    return {
      paths: placed.map(({ path }) => path),
      created: placed.filter(({ isNew }) => isNew).map(({ path }) => basename(path)),
    };
  }

  /** Merges into the destination, replacing each file that differs in one atomic step. It deletes nothing. */
  async update(): Promise<string[]> {
    const paths = this.topLevelNames().map((name) => join(this.destination, name));
    await this.merge(this.root, this.destination);
    return paths;
  }

  /** Throws if an update would have to delete a folder to make room for a file, or the reverse. */
  checkMerge(from = this.root, into = this.destination): void {
    for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
      const target = join(into, entry.name);
      const theirs = fs.lstatSync(target, { throwIfNoEntry: false });
      // A link to a folder is not a folder here, so nothing is ever written through one.
      if (theirs && theirs.isDirectory() !== entry.isDirectory()) {
        const [is, was] = entry.isDirectory() ? ['a folder', 'not'] : ['not a folder', 'one'];
        throw new AldisError(
          'io',
          `${quote(target)} is ${is} in the parcel, but is ${was} here. An update deletes nothing, so move it away first. Nothing was changed.`,
        );
      }
      if (theirs?.isDirectory()) this.checkMerge(join(from, entry.name), target);
    }
  }

  private async merge(from: string, into: string): Promise<void> {
    for (const name of fs.readdirSync(from)) {
      const [staged, target] = [join(from, name), join(into, name)];
      const ours = fs.lstatSync(staged);
      const theirs = fs.lstatSync(target, { throwIfNoEntry: false });
      if (theirs?.isDirectory()) {
        await this.merge(staged, target);
        fs.utimesSync(target, new Date(), ours.mtime);
      } else if (theirs?.isFile() && ours.mode === theirs.mode && (await isIdentical(staged, target)))
        fs.utimesSync(target, theirs.atime, ours.mtime);
      else fs.renameSync(staged, target);
    }
    syncFolder(into);
  }

  private async placeBeside(
    name: string,
    siblings: Set<string>,
    notes: Notes,
  ): Promise<{ path: string; isNew: boolean }> {
    const staged = join(this.root, name);
    for (let attempt = 1; ; attempt++) {
      const candidate = safeName(name, this.rules, attempt);
      if (attempt > 1 && siblings.has(candidate)) continue;
      const path = join(this.destination, candidate);
      const isNew = moveUnlessPresent(staged, path);
      // An identical copy is what a save that was cut short leaves, and needs no twin.
      if (!isNew && !(await isIdentical(staged, path))) continue;
      if (!isNew) notes.add(`${quote(candidate)} was already there, with the same contents.`);
      else if (attempt > 1) notes.add(`${quote(name)} already exists, so this one is ${quote(candidate)}.`);
      return { path, isNew };
    }
  }

  remove(): void {
    remove(this.root);
    remove(this.record);
  }

  /** Asks the file system itself, since a FAT stick on Linux has Windows's rules. */
  private probeRules(): NameRules {
    const probe = join(this.root, 'Probe');
    fs.mkdirSync(probe);
    const foldsCase = fs.existsSync(join(this.root, 'probe'));
    let windows = process.platform === 'win32';
    try {
      if (!windows) fs.mkdirSync(join(probe, 'a:b?'));
    } catch {
      windows = true;
    }
    remove(probe);
    const room =
      process.platform === 'win32'
        ? WINDOWS_MAX_PATH - this.destination.length
        : POSIX_MAX_PATH - Math.max(Buffer.byteLength(this.root), Buffer.byteLength(this.destination));
    return { windows, foldsCase, maxPathLength: Math.max(room - PATH_MARGIN, SHORTEST_PATH_LIMIT) };
  }
}

function syncFolder(path: string): void {
  // Windows cannot open a folder, and journals renames by itself.
  if (process.platform !== 'win32') withFile(path, 'r', fs.fsyncSync);
}

async function isIdentical(ours: string, theirs: string): Promise<boolean> {
  try {
    const [a, b] = [fs.lstatSync(ours), fs.lstatSync(theirs)];
    if (a.isSymbolicLink()) return b.isSymbolicLink() && fs.readlinkSync(ours) === fs.readlinkSync(theirs);
    if (a.isDirectory()) {
      const names = fs.readdirSync(ours);
      if (!b.isDirectory() || fs.readdirSync(theirs).length !== names.length) return false;
      for (const name of names) if (!(await isIdentical(join(ours, name), join(theirs, name)))) return false;
      return true;
    }
    if (!b.isFile() || a.size !== b.size || (a.mode & 0o100) !== (b.mode & 0o100)) return false;
    const theirChunks = fileChunks(theirs);
    try {
      const reader = new ChunkReader(theirChunks);
      for (const chunk of fileChunks(ours))
        if (Buffer.compare(chunk, await reader.read(chunk.length)) !== 0) return false;
      return true;
    } finally {
      theirChunks.return(undefined);
    }
  } catch {
    return false;
  }
}
