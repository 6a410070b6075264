// A parcel is unpacked into a staging folder, and moved to the user's folder only once all of it is verified.

import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { recordIfBug } from '../../../../core/failures.ts';
import { type NameRules, safeName } from '../../../../core/parcel/names.ts';
import type { Notes } from '../../../../core/station/notes.ts';
import { quote } from '../../../../core/text.ts';
import {
  isAbandoned,
  moveUnlessPresent,
  readIfPresent,
  remove,
  scratchPath,
  syncFolder,
  writeAtomically,
} from '../disk/files.ts';
import { homeFolder } from '../home.ts';
import { isIdentical } from './identical.ts';

const WINDOWS_MAX_PATH = 259;
const POSIX_MAX_PATH = process.platform === 'darwin' ? 1023 : 4095;
/** Room for " (99)" on a top-level name, and the separator. */
const PATH_MARGIN = 6;
const SHORTEST_PATH_LIMIT = 160;
const KEEP_RECORD_MS = 365 * 24 * 3600 * 1000;

export interface DiskRules extends NameRules {
  /** False on FAT, where all files have the same permissions. */
  keepsModes: boolean;
}

export class Staging {
  readonly root: string;
  readonly rules: DiskRules;
  /**
   * A path in the inbox: the staging folder itself, or a file that holds the folder's path if that is on another
   * disk.
   */
  private readonly record: string;
  private isCreated = false;

  /**
   * A move is atomic only within one disk, so set `atDestination` if the destination is not on the home's disk.
   * `filled` adopts a staging folder in the home that an earlier task has already unpacked into.
   */
  constructor(
    home: string,
    private readonly destination: string,
    atDestination: boolean,
    filled?: Pick<Staging, 'root' | 'rules'>,
  ) {
    this.record = filled?.root ?? scratchPath(homeFolder(home, 'inbox', 'staging'));
    this.root = atDestination ? join(destination, basename(this.record)) : this.record;
    if (atDestination) writeAtomically(this.record, this.root);
    try {
      if (!filled) fs.mkdirSync(this.root, { mode: 0o700 });
      this.isCreated = true;
      this.rules = filled?.rules ?? this.probeRules();
    } catch (error) {
      this.remove();
      throw error;
    }
  }

  /** Removes the staging folders of killed processes, on any disk. Returns those that could not be removed. */
  static removeAbandoned(home: string): string[] {
    const folder = homeFolder(home, 'inbox', 'staging');
    const stuck: string[] = [];
    for (const name of fs.readdirSync(folder).filter(isAbandoned)) {
      const record = join(folder, name);
      const stats = fs.statSync(record, { throwIfNoEntry: false });
      const named = stats?.isFile() ? readIfPresent(record)?.toString() : null;
      const root = named && basename(named) === name ? named : record;
      // A missing folder may be on an unplugged disk, so its record is kept for a year.
      if (!fs.existsSync(root) && Date.now() - (stats?.mtimeMs ?? 0) < KEEP_RECORD_MS) continue;
      try {
        remove(root);
        remove(record);
      } catch (error) {
        recordIfBug(error);
        if (fs.existsSync(root)) stuck.push(root);
      }
    }
    return stuck;
  }

  topLevelNames(): string[] {
    return fs.readdirSync(this.root).sort();
  }

  /**
   * Moves each top-level entry to the destination, overwriting nothing. Returns their paths, and the names that are
   * new.
   */
  async moveToDestination(notes: Notes): Promise<{ paths: string[]; created: string[] }> {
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
      // An interrupted save leaves an identical copy, which counts as saved and is not duplicated.
      if (!isNew && !(await isIdentical(staged, path))) continue;
      if (!isNew) notes.add(`${quote(candidate)} was already there, with the same contents.`);
      else if (attempt > 1) notes.add(`${quote(name)} already exists, so this one is ${quote(candidate)}.`);
      return { path, isNew };
    }
  }

  /** A folder that cannot be removed keeps its record, so that `removeAbandoned` tries again later. */
  remove(): void {
    try {
      // A folder that has vanished is probably on an unplugged disk, so its record is kept.
      if (this.isCreated && !fs.existsSync(this.root)) return;
      remove(this.root);
      remove(this.record);
    } catch (error) {
      // A failure to clean up must not replace the result of the save.
      recordIfBug(error);
    }
  }

  /** Finds the naming rules by trying names, since a FAT stick on Linux has Windows's rules. */
  private probeRules(): DiskRules {
    const probe = join(this.root, 'Probe');
    fs.mkdirSync(probe, { mode: 0o700 });
    const keepsModes = process.platform === 'win32' || (fs.statSync(probe).mode & 0o077) === 0;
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
    return {
      windows,
      foldsCase,
      keepsModes,
      maxPathLength: Math.max(room - PATH_MARGIN, SHORTEST_PATH_LIMIT),
    };
  }
}
