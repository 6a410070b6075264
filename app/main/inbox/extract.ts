// Writes entries below an empty folder of our own. Links are made last, so nothing is written through one.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Entry, EntryWithContent } from '../../../core/parcel/entry.ts';
import { linkStaysInside, type NameRules, splitPath } from '../../../core/parcel/names.ts';
import { Placement } from '../../../core/parcel/placement.ts';
import { quote } from '../../../core/text.ts';
import { systemCode } from '../failures.ts';
import type { Notes } from '../notes.ts';

const SYNCS_AT_ONCE = 64;
const fsync = promisify(fs.fsync);

/** Runs `create`, and returns false if its path is taken. */
function unlessTaken(create: () => void): boolean {
  try {
    create();
    return true;
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    throw error;
  }
}

export class Extractor {
  private readonly root: string;
  private readonly notes: Notes;
  private readonly placement: Placement;
  private readonly folders: { path: string; mode: number; mtime: number }[] = [];
  private readonly links: { names: string[]; entry: Entry }[] = [];
  /** Files stay open until a batch of them can be synced together, which is far quicker than one by one. */
  private unsynced: number[] = [];

  constructor(root: string, rules: NameRules, notes: Notes) {
    this.root = root;
    this.notes = notes;
    this.placement = new Placement(
      rules,
      (path) => unlessTaken(() => fs.mkdirSync(join(root, path))),
      (from, to) => notes.add(`Renamed ${quote(from)} to ${quote(to)}.`),
    );
  }

  async add({ content, ...entry }: EntryWithContent): Promise<void> {
    const names = splitPath(entry.path);
    if (!names) return this.leaveOut(entry, 'its path leads outside the folder');
    if (entry.type === 'other') return this.leaveOut(entry, 'it is a device, pipe or hard link');
    if (entry.mode & 0o6000) this.notes.add(`Removed the setuid or setgid bit from ${quote(entry.path)}.`);
    if (entry.type === 'symlink') this.links.push({ names, entry });
    else if (entry.type === 'directory') {
      this.folders.push({
        path: join(this.root, this.placement.folder(names)),
        mode: entry.mode,
        mtime: entry.mtime,
      });
    } else {
      let file = -1;
      this.placement.leaf(names, (path) =>
        unlessTaken(() => {
          file = fs.openSync(join(this.root, path), 'wx', (entry.mode & 0o777) | 0o400);
        }),
      );
      this.unsynced.push(file);
      for await (const chunk of content) fs.writeFileSync(file, chunk);
      if (entry.mtime !== 0) fs.futimesSync(file, new Date(), new Date(entry.mtime * 1000));
      if (this.unsynced.length >= SYNCS_AT_ONCE) await this.sync();
    }
  }

  async finish(): Promise<void> {
    await this.sync();
    for (const { names, entry } of this.links) this.link(names, entry);
    for (const { path, mode, mtime } of this.folders) {
      // What mkdir gave already reflects the umask. The owner keeps full access, so the folder can be moved.
      const { mode: given } = fs.statSync(path);
      if ((given & 0o077 & ~mode) !== 0)
        ignoringUnsupported(() => fs.chmodSync(path, given & (mode | 0o700) & 0o777));
      if (mtime !== 0) fs.utimesSync(path, new Date(), new Date(mtime * 1000));
    }
  }

  close(): void {
    for (const file of this.unsynced) fs.closeSync(file);
    this.unsynced = [];
  }

  private async sync(): Promise<void> {
    await Promise.all(this.unsynced.map((file) => fsync(file)));
    this.close();
  }

  private link(names: string[], entry: Entry): void {
    // The depth as saved is what counts: a long path may have been moved up.
    const depth = this.placement.folder(names.slice(0, -1)).split('/').length - 1;
    if (names.length < 2 || !linkStaysInside(entry.target, depth)) {
      this.leaveOut(entry, `it links to ${quote(entry.target)}, outside what was sent`);
      return;
    }
    const made = ignoringUnsupported(() => {
      const saved = this.placement.leaf(names, (path) =>
        unlessTaken(() => fs.symlinkSync(entry.target, join(this.root, path))),
      );
      if (entry.mtime !== 0) fs.lutimesSync(join(this.root, saved), new Date(), new Date(entry.mtime * 1000));
    });
    if (!made) this.leaveOut(entry, `this system cannot make its link to ${quote(entry.target)}`);
  }

  private leaveOut(entry: Entry, reason: string): void {
    this.notes.add(`Left out ${quote(entry.path)}: ${reason}.`);
  }
}

/** FAT has neither links nor modes, and Windows lets few users make links. */
function ignoringUnsupported(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (['EPERM', 'ENOTSUP', 'ENOSYS', 'ENAMETOOLONG'].includes(systemCode(error) ?? '')) return false;
    throw error;
  }
}
