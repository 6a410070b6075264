// Nothing leaves the worker until all of the parcel has verified.

import { EntryPlacer } from '../../../core/parcel/entry-placer.ts';
import { type NameRules, splitPath } from '../../../core/parcel/names.ts';
import type { Entries, SaveRequest } from '../../../core/station/inbox/opening.ts';
import { entriesOf, forEachEntry, salvageWith } from '../../../core/station/inbox/opening.ts';
import type { SalvageReport, SaveReport } from '../../../core/station/model.ts';
import { Notes } from '../../../core/station/notes.ts';
import type { TaskContext } from '../../../core/station/tasks.ts';
import type { Chunks } from '../../../core/streams.ts';
import { quote } from '../../../core/text.ts';
import type { VerifiedEntry } from '../threads/messages.ts';
import { pageMethod } from '../threads/page-client.ts';

/** A page cannot tell which disk its files will end on, so it uses the strictest rules for names. */
const ANY_DISK: NameRules = { windows: true, foldsCase: true, maxPathLength: 1024 };

/** Each chunk becomes a blob at once, because a browser can move blobs out of memory to disk. */
async function blobOf(content: Chunks): Promise<Blob> {
  const parts: Blob[] = [];
  for await (const chunk of content) parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
  return new Blob(parts);
}

async function save(request: SaveRequest, context: TaskContext, entries: Entries): Promise<SaveReport> {
  const notes = new Notes();
  const saved = new Map<string, VerifiedEntry>();
  const leftOut: string[] = [];
  const create = (path: string, blob: Blob | null, mode: number, mtime: number): boolean =>
    Boolean(saved.set(path, { path, blob, mode, mtime }));
  const placer = new EntryPlacer(
    ANY_DISK,
    (path) => create(path, null, 0o700, 0),
    (from, to) => notes.add(`Renamed ${quote(from)} to ${quote(to)}.`),
  );
  const contents = await forEachEntry(entries, request, 'Saving', context, async (entry) => {
    const { path, type, mtime } = entry;
    const names = splitPath(path);
    const mode = entry.mode & 0o777;
    if (names && type === 'directory') create(placer.placeFolder(names), null, mode | 0o700, mtime);
    else if (names && type === 'file') {
      const blob = await blobOf(entry.content);
      placer.placeFile(names, (place) => create(place, blob, mode | 0o400, mtime));
    } else {
      const reason = !names
        ? 'its path leads outside the folder'
        : type === 'symlink'
          ? 'it is a link, which a page cannot make'
          : 'it is a device, pipe or hard link';
      leftOut.push(path);
      notes.add(`Left out ${quote(path)}: ${reason}.`);
    }
  });
  const absent = new Set(leftOut);
  return {
    ...contents,
    entries: contents.entries.filter(({ path }) => !absent.has(path)),
    entryCount: contents.entryCount - leftOut.length,
    ...(await pageMethod('saveEntries')(request.destination, [...saved.values()])),
    notes: notes.list(),
  };
}

export function saveInPage(request: SaveRequest, context: TaskContext): Promise<SaveReport> {
  return save(request, context, entriesOf(request, context));
}

export function salvageInPage(request: SaveRequest, context: TaskContext): Promise<SalvageReport> {
  return salvageWith(request, context, (open) => save(request, context, open()));
}
