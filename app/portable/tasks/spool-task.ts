import { sum } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { EntryWithContent } from '../../../core/parcel/entry.ts';
import { inWalkOrder } from '../../../core/station/outbox/sources.ts';
import type { SpooledParcel } from '../../../core/station/outbox/spool.ts';
import type { SpoolRequest } from '../../../core/station/outbox/spool-task.ts';
import { spoolParcel } from '../../../core/station/outbox/spool-task.ts';
import type { TaskContext } from '../../../core/station/tasks.ts';
import { formatBytes } from '../../../core/text.ts';
import type { PickedItem } from '../../contract/picked-items.ts';
import { folderTimes } from '../../contract/picked-items.ts';
import { chunksOf } from '../blobs.ts';
import { MAX_PARCEL_BYTES } from '../limits.ts';
import { asking } from '../threads/ask-page.ts';

/** As from the app's browser host: private, and with a folder dated by its newest file. */
function entryOf(batch: string, { path, file }: PickedItem, times: Map<string, number>): EntryWithContent {
  const shape = file
    ? ({ type: 'file', mode: 0o600 } as const)
    : ({ type: 'directory', mode: 0o700 } as const);
  const mtime = Math.floor(Math.max(file?.lastModified ?? times.get(path) ?? 0, 0) / 1000);
  return {
    path,
    mtime,
    size: file?.size ?? 0,
    target: '',
    ...shape,
    content: chunksOf(file?.size ?? 0, (offset) => asking('readPart')(`${batch}/${path}`, offset)),
  };
}

export async function spoolFromPage(request: SpoolRequest, context: TaskContext): Promise<SpooledParcel> {
  const held = new Map<string, PickedItem[]>();
  for (const source of request.sources)
    if ('path' in source) held.set(source.path, await asking('itemsAt')(source.path));
  const bytes = sum([...held.values()].flat().map(({ file }) => file?.size ?? 0));
  if (bytes > MAX_PARCEL_BYTES)
    throw new AldisError(
      'limit',
      `That is ${formatBytes(bytes)}, and the limit here is ${formatBytes(MAX_PARCEL_BYTES)}. The installed app takes more.`,
    );
  return spoolParcel(request, context, {
    nameOf: (path) => path.slice(path.lastIndexOf('/') + 1),
    walk(path) {
      const items = held.get(path) ?? [];
      const times = folderTimes(items);
      const folders = [...times.keys()].map((folder) => ({ path: folder, file: null }));
      return inWalkOrder([...folders, ...items.filter(({ file }) => file)], (item) => item.path).map((item) =>
        entryOf(path.split('/')[0], item, times),
      );
    },
  });
}
