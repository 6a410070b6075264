// Finds the items in a folder, and when each has stopped changing. Network disks and USB sticks send no reliable
// change events, so the folder is scanned rather than watched.
import { createHash } from 'node:crypto';
import { lstat, readdir } from 'node:fs/promises';
import { sep } from 'node:path';
import { fromUtf8 } from '../../../../../core/bytes.ts';
import { rethrowIfBug, systemCode } from '../../../../../core/failures.ts';

export interface TreeSummary {
  /** A hash that changes whenever anything in the tree does. */
  stamp: string;
  bytes: number;
  entries: number;
  changedAt: number;
  isFileOrFolder: boolean;
}

export interface FolderItem extends TreeSummary {
  name: string;
  /** Why the item will never be sent. */
  skipReason: string | null;
  /** The number of the scan in which the item appeared. */
  arrival: number;
  stampedAt: number;
  isSettled: boolean;
}

const inside = (folder: Buffer, name: Buffer): Buffer => Buffer.concat([folder, Buffer.from(sep), name]);

/** Null if the path does not exist. The change time is in the stamp, because a copy may keep both size and modification time. */
export async function summarizeTree(path: string | Buffer): Promise<TreeSummary | null> {
  const hash = createHash('sha256');
  const summary: TreeSummary = { stamp: '', bytes: 0, entries: 0, changedAt: 0, isFileOrFolder: false };
  async function visit(location: Buffer, name: Buffer): Promise<void> {
    const stats = await lstat(location);
    hash.update(name).update(`\0${stats.mode} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}\0`);
    if (summary.entries++ === 0) summary.isFileOrFolder = stats.isFile() || stats.isDirectory();
    summary.changedAt = Math.max(summary.changedAt, stats.ctimeMs);
    if (stats.isFile()) summary.bytes += stats.size;
    if (!stats.isDirectory()) return;
    for (const child of (await readdir(location, 'buffer')).sort(Buffer.compare))
      await visit(inside(location, child), child);
  }
  try {
    await visit(Buffer.from(path), Buffer.alloc(0));
  } catch (error) {
    rethrowIfBug(error);
    if (summary.entries === 0 && systemCode(error) === 'ENOENT') return null;
    // Packing the item will meet the same error, and report it.
    hash.update(String(systemCode(error)));
    summary.isFileOrFolder ||= summary.entries === 0;
  }
  return { ...summary, stamp: hash.digest('hex').slice(0, 24) };
}

function whySkipped(name: Buffer, { isFileOrFolder }: TreeSummary): string | null {
  if (fromUtf8(name) === null) return 'Its name is not UTF-8. Rename it.';
  if (name.toString().startsWith('.'))
    return 'Its name starts with a dot, which marks what is still being written.';
  // Whoever may write to the folder could otherwise have any file of this computer sent.
  return isFileOrFolder ? null : 'It is a link, a pipe or a device.';
}

export class FolderScanner {
  /** In the order in which they appeared. */
  items = new Map<string, FolderItem>();
  hasScanned = false;
  private readonly folder: Buffer;
  private scans = 0;

  constructor(
    folder: string,
    private readonly settleMs: number,
  ) {
    this.folder = Buffer.from(folder);
  }

  /** Throws if the folder cannot be read, and then changes nothing. */
  async scan(): Promise<void> {
    const found: FolderItem[] = [];
    this.scans++;
    for (const rawName of (await readdir(this.folder, 'buffer')).sort(Buffer.compare)) {
      const [name, startedAt] = [rawName.toString(), performance.now()];
      const summary = await summarizeTree(inside(this.folder, rawName));
      if (!summary) continue;
      const before = this.items.get(name);
      const isSame = before?.stamp === summary.stamp;
      const stampedAt = isSame ? before.stampedAt : performance.now();
      // A settled item that changes goes to the back of the queue.
      const arrival = before && (isSame || !before.isSettled) ? before.arrival : this.scans;
      const isSettled = isSame && startedAt - stampedAt >= this.settleMs;
      found.push({
        ...summary,
        name,
        skipReason: whySkipped(rawName, summary),
        arrival,
        stampedAt,
        isSettled,
      });
    }
    found.sort((a, b) => a.arrival - b.arrival || a.changedAt - b.changedAt);
    this.items = new Map(found.map((item) => [item.name, item]));
    this.hasScanned = true;
  }
}
