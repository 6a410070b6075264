// Writes entries below an empty folder of our own. Links are made last, so nothing is written through one.

import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Entry, EntryWithContent } from '../../../../core/parcel/entry.ts';
import { EntryPlacer } from '../../../../core/parcel/entry-placer.ts';
import { linkStaysInside, splitPath } from '../../../../core/parcel/names.ts';
import type { Notes } from '../../../../core/station/notes.ts';
import type { Chunks } from '../../../../core/streams.ts';
import { quote } from '../../../../core/text.ts';
import { requireWithinFatLimit, toFatLimitError } from '../disk/fat-limit.ts';
import { isRealFolder, tolerating, trySetTime } from '../disk/files.ts';
import type { DiskRules } from './staging.ts';

const SYNCS_AT_ONCE = 64;
/** The errors for an unsupported link or mode. FAT has neither, and Windows lets few users make links. */
const UNSUPPORTED = ['EPERM', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EINVAL', 'ENOENT', 'ENAMETOOLONG'];

const fsync = promisify(fs.fsync);

/** Runs `create`, and returns false if its path is taken. */
function tryCreate(create: () => void): boolean {
  return tolerating(['EEXIST'], create);
}

export class Extractor {
  /** The paths, as sent, of the entries that were not saved. */
  readonly leftOut: string[] = [];
  private readonly keepsModes: boolean;
  private readonly placer: EntryPlacer;
  private readonly folders: { path: string; mode: number; mtime: number }[] = [];
  private readonly links: { names: string[]; entry: Entry }[] = [];
  /** Files stay open until a batch of them can be synced together, which is far quicker than one by one. */
  private unsynced: number[] = [];

  constructor(
    private readonly root: string,
    rules: DiskRules,
    private readonly notes: Notes,
  ) {
    this.keepsModes = rules.keepsModes;
    this.placer = new EntryPlacer(
      rules,
      (path) => tryCreate(() => fs.mkdirSync(join(root, path))),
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
      const path = join(this.root, this.placer.placeFolder(names));
      this.folders.push({ path, mode: searchable(entry.mode), mtime: entry.mtime });
    } else await this.file(names, entry, content);
  }

  async finish(): Promise<void> {
    await this.sync();
    for (const { names, entry } of this.links) this.link(names, entry);
    for (const { path, mode, mtime } of this.folders) {
      // The mode from mkdir already reflects the umask. The owner keeps full access, so that the folder can be moved.
      const { mode: given } = fs.statSync(path);
      if ((given & 0o077 & ~mode) !== 0)
        tolerating(UNSUPPORTED, () => fs.chmodSync(path, given & (mode | 0o700) & 0o777));
      this.setModifiedTime(mtime, (now, time) => fs.utimesSync(path, now, time));
    }
  }

  close(): void {
    for (const file of this.unsynced) fs.closeSync(file);
    this.unsynced = [];
  }

  private async file(names: string[], entry: Entry, content: Chunks): Promise<void> {
    let file = -1;
    const saved = this.placer.placeFile(names, (path) =>
      tryCreate(() => {
        file = fs.openSync(join(this.root, path), 'wx', (entry.mode & 0o777) | 0o400);
      }),
    );
    this.unsynced.push(file);
    requireWithinFatLimit(file, join(this.root, saved), entry.size, entry.path);
    try {
      for await (const chunk of content) fs.writeFileSync(file, chunk);
    } catch (error) {
      throw toFatLimitError(error, file, entry.path);
    }
    this.setModifiedTime(entry.mtime, (now, time) => fs.futimesSync(file, now, time));
    if (!this.keepsModes && (entry.mode & 0o044) === 0)
      this.notes.addOnce(
        'This disk keeps no permissions, so files that were private can be read by anyone who has it.',
      );
    if (this.unsynced.length >= SYNCS_AT_ONCE) await this.sync();
  }

  private setModifiedTime(mtime: number, set: (now: Date, time: Date) => void): void {
    if (mtime !== 0 && !trySetTime(() => set(new Date(), new Date(mtime * 1000))))
      this.notes.addOnce('This disk would not take the times of some files, so they are dated now.');
  }

  private async sync(): Promise<void> {
    await Promise.all(this.unsynced.map((file) => fsync(file)));
    this.close();
  }

  private link(names: string[], entry: Entry): void {
    // The check uses the link's depth as saved, because a long path may have been moved nearer the top.
    const folder = this.placer.placeFolder(names.slice(0, -1));
    const isFolder = (path: string): boolean => isRealFolder(join(this.root, folder, path));
    if (names.length < 2 || !linkStaysInside(entry.target, folder.split('/').length - 1, isFolder)) {
      this.leaveOut(entry, `it links to ${quote(entry.target)}, which may lead outside what was sent`);
      return;
    }
    const made = tolerating(UNSUPPORTED, () => {
      const saved = this.placer.placeFile(names, (path) =>
        tryCreate(() => fs.symlinkSync(entry.target, join(this.root, path))),
      );
      // Some systems report success, and make nothing.
      fs.readlinkSync(join(this.root, saved));
      this.setModifiedTime(entry.mtime, (now, time) => fs.lutimesSync(join(this.root, saved), now, time));
    });
    if (!made) this.leaveOut(entry, `this system cannot make its link to ${quote(entry.target)}`);
  }

  private leaveOut(entry: Entry, reason: string): void {
    this.leftOut.push(entry.path);
    this.notes.add(`Left out ${quote(entry.path)}: ${reason}.`);
  }
}

/** Adds search bits to match the read bits if there are none. Release 0.1 sent folders from Windows without them. */
function searchable(mode: number): number {
  return (mode & 0o111) === 0 ? mode | ((mode & 0o444) >> 2) : mode;
}
