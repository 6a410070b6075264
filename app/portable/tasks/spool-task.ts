import { sum } from '../../../core/bytes.ts';
import type { EntryWithContent } from '../../../core/parcel/entry.ts';
import { inWalkOrder, privateEntry } from '../../../core/station/outbox/sources.ts';
import type { SpooledParcel } from '../../../core/station/outbox/spool.ts';
import { type SpoolRequest, spoolParcel } from '../../../core/station/outbox/spool-task.ts';
import { requireWithinLimit } from '../../../core/station/size-limit.ts';
import type { TaskContext } from '../../../core/station/tasks.ts';
import { folderTimes, type PickedItem } from '../../contract/picked-items.ts';
import { chunksOf } from '../blobs.ts';
import { MAX_PARCEL_BYTES } from '../limits.ts';
import { pageMethod } from '../threads/page-client.ts';

/** A folder is dated by its newest file, as in the app's browser host. */
function entryOf(batch: string, { path, file }: PickedItem, times: Map<string, number>): EntryWithContent {
  const mtime = Math.floor(Math.max(file?.lastModified ?? times.get(path) ?? 0, 0) / 1000);
  const content = chunksOf(file?.size ?? 0, (offset) => pageMethod('readPart')(`${batch}/${path}`, offset));
  return privateEntry(path, mtime, file?.size ?? null, content);
}

export async function spoolFromPage(request: SpoolRequest, context: TaskContext): Promise<SpooledParcel> {
  const picked = new Map<string, PickedItem[]>();
  for (const source of request.sources)
    if ('path' in source) picked.set(source.path, await pageMethod('itemsAt')(source.path));
  const bytes = sum([...picked.values()].flat().map(({ file }) => file?.size ?? 0));
  requireWithinLimit('That', bytes, MAX_PARCEL_BYTES);
  return spoolParcel(request, context, {
    nameOf: (path) => path.slice(path.lastIndexOf('/') + 1),
    walk(path) {
      const items = picked.get(path) ?? [];
      const times = folderTimes(items);
      const folders = [...times.keys()].map((folder) => ({ path: folder, file: null }));
      return inWalkOrder([...folders, ...items.filter(({ file }) => file)], (item) => item.path).map((item) =>
        entryOf(path.split('/')[0], item, times),
      );
    },
  });
}
