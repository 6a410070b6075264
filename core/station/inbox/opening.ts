// Unpacks and verifies a parcel from the inbox's blocks. The hosts' save tasks are built on these functions.

import { fromUtf8 } from '../../bytes.ts';
import { throwIfCancelled } from '../../errors.ts';
import type { Secrets } from '../../parcel/encryption.ts';
import { type EntryWithContent, MAX_MESSAGE_BYTES, MESSAGE_NAME } from '../../parcel/entry.ts';
import type { Manifest } from '../../parcel/manifest.ts';
import { salvageEntries } from '../../parcel/salvage.ts';
import { unpackParcel, verifiedBlocks } from '../../parcel/unpack.ts';
import { type Chunks, collect } from '../../streams.ts';
import type { ParcelContents, SalvageReport, SaveReport } from '../model.ts';
import type { TaskContext } from '../tasks.ts';
import { BlockStore } from './block-store.ts';

const MAX_LISTED_ENTRIES = 1000;

export interface OpenRequest {
  manifest: Manifest;
  secrets: Secrets;
}

export interface SaveRequest extends OpenRequest {
  /** A folder, in the host's own terms. */
  destination: string;
}

export type Entries = AsyncIterable<EntryWithContent>;

/** Passes each entry to `use`, reports progress, and returns a listing of the entries. */
export async function forEachEntry(
  entries: Entries,
  { manifest }: OpenRequest,
  label: string,
  { signal, progress }: TaskContext,
  use: (entry: EntryWithContent) => Promise<void>,
): Promise<ParcelContents> {
  const contents: ParcelContents = { entries: [], entryCount: 0, contentBytes: 0, message: null };
  const advance = (bytes: number): void => {
    throwIfCancelled(signal);
    contents.contentBytes += bytes;
    progress({ label, done: contents.contentBytes + 512 * contents.entryCount, total: manifest.streamSize });
  };
  async function* counted(content: Chunks): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      advance(chunk.length);
      yield chunk;
    }
  }
  for await (const entry of entries) {
    const { path, type, size } = entry;
    if (contents.entryCount++ < MAX_LISTED_ENTRIES) contents.entries.push({ path, type, size });
    advance(0);
    const isMessage =
      manifest.entryCount === 1 && path === MESSAGE_NAME && type === 'file' && size <= MAX_MESSAGE_BYTES;
    const message = isMessage ? await collect(entry.content) : null;
    if (message) contents.message = fromUtf8(message);
    await use({ ...entry, content: counted(message ? [message] : entry.content) });
  }
  return contents;
}

export async function discardContent({ content }: EntryWithContent): Promise<void> {
  for await (const _chunk of content);
}

/** The entries are unverified until the loop over them has ended without an error. */
export function entriesOf({ manifest, secrets }: OpenRequest, { storage }: TaskContext): Entries {
  return unpackParcel(manifest, new BlockStore(storage), secrets);
}

/** Checks every hash and lists the contents, writing nothing. */
export function examineParcel(request: OpenRequest, context: TaskContext): Promise<ParcelContents> {
  return forEachEntry(entriesOf(request, context), request, 'Verifying', context, discardContent);
}

export async function verifyBlocks(
  { manifest }: OpenRequest,
  { storage, signal }: TaskContext,
): Promise<void> {
  for await (const _block of verifiedBlocks(manifest, new BlockStore(storage))) throwIfCancelled(signal);
}

/** Gives `save` the entries that have arrived whole, and lists the rest as missing. `save` may open them more than once. */
export async function salvageWith(
  { manifest }: OpenRequest,
  { storage }: TaskContext,
  save: (open: () => Entries) => Promise<SaveReport>,
): Promise<SalvageReport> {
  let missing: string[] = [];
  const report = await save(() => {
    missing = [];
    return salvageEntries(manifest, new BlockStore(storage), (entry) => missing.push(entry.path));
  });
  return { ...report, missing };
}
