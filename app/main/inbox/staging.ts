// A parcel is unpacked out of sight, and only moved to the user's folder once all of it has verified.
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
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

  /** Moves each top-level entry to the destination, overwriting nothing, and returns where they are. */
  async deliver(notes: Notes): Promise<string[]> {
    const paths: string[] = [];
    const names = fs.readdirSync(this.root).sort();
    for (const name of names) {
      const staged = join(this.root, name);
      for (let attempt = 1; ; attempt++) {
        const candidate = safeName(name, this.rules, attempt);
        if (attempt > 1 && names.includes(candidate)) continue;
        const target = join(this.destination, candidate);
        const moved = moveUnlessPresent(staged, target);
        // An identical copy is what a save that was cut short leaves, and needs no twin.
        if (!moved && !(await isIdentical(staged, target))) continue;
        if (!moved) notes.add(`${quote(candidate)} was already there, with the same contents.`);
        else if (attempt > 1) notes.add(`${quote(name)} already exists, so this one is ${quote(candidate)}.`);
        paths.push(target);
        break;
      }
    }
    syncFolder(this.destination);
    return paths;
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

export async function isIdentical(ours: string, theirs: string): Promise<boolean> {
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
