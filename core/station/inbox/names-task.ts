import type { Entry } from '../../parcel/entry.ts';
import type { Manifest } from '../../parcel/manifest.ts';
import { readIndex } from '../../parcel/parcel-index.ts';
import { type AsyncBlockSource, fetchBlockList, fetchVerified, unpackParcel } from '../../parcel/unpack.ts';
import type { TopLevelNames } from '../model.ts';
import type { TaskContext } from '../tasks.ts';
import { BlockStore } from './block-store.ts';

const MAX_NAMES = 4;
const MAX_NAME_LENGTH = 200;
const MAX_ENTRIES_READ = 20_000;

/** The entries at the start of the signed index. A parcel of one block has no index, so it is unpacked instead. */
async function* firstEntries(manifest: Manifest, store: AsyncBlockSource): AsyncGenerator<Entry> {
  const [index] = (await fetchBlockList(manifest, store)).index;
  if (!index) return yield* unpackParcel(manifest, store);
  for await (const record of readIndex([await fetchVerified(store, index)]))
    if ('entry' in record) yield record.entry;
}

export async function readNames(manifest: Manifest, { storage }: TaskContext): Promise<TopLevelNames> {
  const store = new BlockStore(storage);
  const names = new Set<string>();
  let entries = 0;
  // The source has no `reject`, so a damaged block is not deleted here. Saving will find the damage and report it.
  for await (const { path } of firstEntries(manifest, { read: (ref) => store.read(ref) })) {
    names.add(path.split('/', 1)[0].slice(0, MAX_NAME_LENGTH));
    if (++entries === MAX_ENTRIES_READ || names.size > MAX_NAMES) break;
  }
  return { first: [...names].slice(0, MAX_NAMES), hasMore: names.size > MAX_NAMES };
}
