// For an update: the pieces of a parcel that the destination already holds, copied aside so they cannot change.

import * as fs from 'node:fs';
import { join } from 'node:path';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { rethrowIfBug, toAldisError } from '../../../../core/failures.ts';
import { refOf } from '../../../../core/parcel/block.ts';
import { matchingPieces } from '../../../../core/parcel/delta.ts';
import type { Entry, EntryWithContent } from '../../../../core/parcel/entry.ts';
import type { Manifest } from '../../../../core/parcel/manifest.ts';
import { splitPath } from '../../../../core/parcel/names.ts';
import { SignedIndex } from '../../../../core/parcel/signed-index.ts';
import { checkedEntries } from '../../../../core/parcel/unpack.ts';
import { type BlockKey, BlockStore, keyOf } from '../../../../core/station/inbox/block-store.ts';
import type { Storage } from '../../../../core/station/storage.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { fileChunks, makePrivateFolder, readIfPresent, realPath, remove } from '../disk/files.ts';

export interface LocalPieces {
  /** Holds each piece under its hash. */
  folder: string;
  /** The blocks that need not be fetched. */
  keys: BlockKey[];
}

/** The content of the entry's local file. Empty unless that is a regular file with no link in its path. */
function* localContent(root: string, { path }: Entry): Generator<Uint8Array> {
  // Node rejects such a path with a TypeError.
  if (path.includes('\0')) return;
  try {
    const location = join(root, ...(splitPath(path) ?? []));
    if (fs.realpathSync.native(location) === location && fs.statSync(location).isFile())
      yield* fileChunks(location);
  } catch (error) {
    // A file that cannot be read here is fetched instead.
    rethrowIfBug(error);
  }
}

export async function findLocalPieces(
  { manifest, destination, folder }: { manifest: Manifest; destination: string; folder: string },
  { signal, progress, storage }: TaskContext,
): Promise<LocalPieces> {
  const index = await SignedIndex.read(manifest, new BlockStore(storage));
  const root = realPath(destination);
  makePrivateFolder(folder);
  const found = new Set<string>();
  let done = 0;
  function* counted(entry: Entry): Generator<Uint8Array> {
    for (const chunk of localContent(root, entry)) {
      throwIfCancelled(signal);
      done += chunk.length;
      progress({ label: 'Comparing', done: Math.min(done, manifest.streamSize), total: manifest.streamSize });
      yield chunk;
    }
  }
  try {
    for await (const { hash, bytes } of matchingPieces(index, counted)) {
      fs.writeFileSync(join(folder, hash), bytes);
      found.add(hash);
    }
  } catch (error) {
    remove(folder);
    throw toAldisError(error, 'compare with the folder');
  }
  return { folder, keys: index.blocks.filter((_, i) => found.has(index.pieces[i].hash)).map(keyOf) };
}

/** The parcel's entries from local pieces and fetched blocks, each checked against the signed index. */
export async function* entriesWithLocalPieces(
  storage: Storage,
  manifest: Manifest,
  { folder }: LocalPieces,
): AsyncGenerator<EntryWithContent> {
  const index = await SignedIndex.read(manifest, new BlockStore(storage));
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (const [number, { hash }] of index.pieces.entries()) {
      const local = readIfPresent(join(folder, hash));
      if (local && refOf(local).hash !== hash)
        throw new AldisError('io', 'A piece that was copied from the folder has been damaged on disk.');
      yield local ?? (await index.piece(number));
    }
  }
  yield* checkedEntries(manifest, pieces());
}
