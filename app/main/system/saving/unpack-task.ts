import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { throwIfCancelled } from '../../../../core/errors.ts';
import { type AsyncBlockSource, unpackParcel } from '../../../../core/parcel/unpack.ts';
import { BlockStore } from '../../../../core/station/inbox/block-store.ts';
import type { SaveRequest } from '../../../../core/station/inbox/opening.ts';
import { type Entries, forEachEntry, type OpenRequest } from '../../../../core/station/inbox/opening.ts';
import type { SaveReport } from '../../../../core/station/model.ts';
import { Notes } from '../../../../core/station/notes.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { homeOf } from '../disk-storage.ts';
import { Extractor } from './extract.ts';
import { Staging } from './staging.ts';

const POLL_MS = 15;
/** Early unpacking gives up if a block takes longer than this, since it gains nothing on so slow a carrier. */
const BLOCK_TIMEOUT_MS = 5000;

/** A staging folder that holds a whole, verified parcel. */
export interface UnpackedParcel extends Pick<Staging, 'root' | 'rules'> {
  report: Omit<SaveReport, 'paths'>;
}

export async function unpackInto(
  { root, rules }: Staging,
  entries: Entries,
  request: OpenRequest,
  context: TaskContext,
): Promise<UnpackedParcel> {
  const notes = new Notes();
  const extractor = new Extractor(root, rules, notes);
  try {
    const contents = await forEachEntry(entries, request, 'Saving', context, (entry) => extractor.add(entry));
    await extractor.finish();
    const leftOut = new Set(extractor.leftOut);
    const report = {
      ...contents,
      entries: contents.entries.filter(({ path }) => !leftOut.has(path)),
      entryCount: contents.entryCount - extractor.leftOut.length,
      notes: notes.list(),
    };
    return { root, rules, report };
  } finally {
    extractor.close();
  }
}

function arrivingBlocks({ storage, signal }: TaskContext): AsyncBlockSource {
  const store = new BlockStore(storage);
  return {
    async read(ref) {
      for (let waited = 0; ; waited += POLL_MS) {
        throwIfCancelled(signal);
        const bytes = await store.read(ref);
        if (bytes || waited > BLOCK_TIMEOUT_MS) return bytes;
        await sleep(POLL_MS);
      }
    },
  };
}

function deviceOf(path: string): number {
  return existsSync(path) || dirname(path) === path ? statSync(path).dev : deviceOf(dirname(path));
}

/** Verifies and unpacks in the home while blocks still arrive. Null if the home lacks room or is on another disk. */
export async function unpackEarly(
  request: SaveRequest,
  context: TaskContext,
): Promise<UnpackedParcel | null> {
  const { manifest } = request;
  const [home, destination] = [homeOf(context), resolve(request.destination)];
  const hasRoom = (await context.storage.freeBytes()) > 1.1 * (manifest.joinedSize + manifest.streamSize);
  if (!hasRoom || deviceOf(home) !== deviceOf(destination)) return null;
  const staging = new Staging(home, destination, false);
  try {
    return await unpackInto(staging, unpackParcel(manifest, arrivingBlocks(context)), request, context);
  } catch (error) {
    staging.remove();
    throw error;
  }
}
