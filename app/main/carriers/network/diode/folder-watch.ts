// Finds what is in a folder, and when it has stopped changing. It polls, since shares and sticks send no events.
import { createHash } from 'node:crypto';
import { lstat, readdir } from 'node:fs/promises';
import { sep } from 'node:path';
import { fromUtf8 } from '../../../../../core/bytes.ts';
import { systemCode } from '../../../../../core/failures.ts';

export interface Survey {
  /** Changes whenever anything in it does. */
  stamp: string;
  bytes: number;
  entries: number;
  changedAt: number;
  isFileOrFolder: boolean;
}

export interface Item extends Survey {
  name: string;
  /** Why it will never be sent. */
  objection: string | null;
  /** In which look it first appeared. */
  arrival: number;
  stampedAt: number;
  isAtRest: boolean;
}

const inside = (folder: Buffer, name: Buffer): Buffer => Buffer.concat([folder, Buffer.from(sep), name]);

/** Null if it has gone. The change time is in the stamp, because a copy may keep both size and modification time. */
export async function surveyOf(path: string | Buffer): Promise<Survey | null> {
  const hash = createHash('sha256');
  const survey: Survey = { stamp: '', bytes: 0, entries: 0, changedAt: 0, isFileOrFolder: false };
  async function visit(location: Buffer, name: Buffer): Promise<void> {
    const stats = await lstat(location);
    hash.update(name).update(`\0${stats.mode} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}\0`);
    if (survey.entries++ === 0) survey.isFileOrFolder = stats.isFile() || stats.isDirectory();
    survey.changedAt = Math.max(survey.changedAt, stats.ctimeMs);
    if (stats.isFile()) survey.bytes += stats.size;
    if (!stats.isDirectory()) return;
    for (const child of (await readdir(location, 'buffer')).sort(Buffer.compare))
      await visit(inside(location, child), child);
  }
  try {
    await visit(Buffer.from(path), Buffer.alloc(0));
  } catch (error) {
    if (survey.entries === 0 && systemCode(error) === 'ENOENT') return null;
    // Packing meets the same obstacle, and names it.
    hash.update(String(systemCode(error)));
    survey.isFileOrFolder ||= survey.entries === 0;
  }
  return { ...survey, stamp: hash.digest('hex').slice(0, 24) };
}

function objectionTo(name: Buffer, { isFileOrFolder }: Survey): string | null {
  if (fromUtf8(name) === null) return 'Its name is not UTF-8. Rename it.';
  if (name.toString().startsWith('.'))
    return 'Its name starts with a dot, which marks what is still being written.';
  // Whoever may write to the folder could otherwise have any file of this computer sent.
  return isFileOrFolder ? null : 'It is a link, a pipe or a device.';
}

export class FolderWatch {
  /** In the order in which they appeared. */
  items = new Map<string, Item>();
  hasLooked = false;
  private readonly folder: Buffer;
  private readonly restMs: number;
  private looks = 0;

  constructor(folder: string, restMs: number) {
    this.folder = Buffer.from(folder);
    this.restMs = restMs;
  }

  /** Throws if the folder cannot be read, and then changes nothing. */
  async look(): Promise<void> {
    const found: Item[] = [];
    this.looks++;
    for (const rawName of (await readdir(this.folder, 'buffer')).sort(Buffer.compare)) {
      const [name, startedAt] = [rawName.toString(), performance.now()];
      const survey = await surveyOf(inside(this.folder, rawName));
      if (!survey) continue;
      const before = this.items.get(name);
      const isSame = before?.stamp === survey.stamp;
      const stampedAt = isSame ? before.stampedAt : performance.now();
      // A change to what was at rest is a new arrival.
      const arrival = before && (isSame || !before.isAtRest) ? before.arrival : this.looks;
      const isAtRest = isSame && startedAt - stampedAt >= this.restMs;
      found.push({ ...survey, name, objection: objectionTo(rawName, survey), arrival, stampedAt, isAtRest });
    }
    found.sort((a, b) => a.arrival - b.arrival || a.changedAt - b.changedAt);
    this.items = new Map(found.map((item) => [item.name, item]));
    this.hasLooked = true;
  }
}
