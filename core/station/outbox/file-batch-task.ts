import { throwIfCancelled } from '../../errors.ts';
import type { SendableBlock } from '../../parcel/block.ts';
import { type FileBatch, writeBatch } from '../../parcel/packet-file.ts';
import type { TaskContext } from '../tasks.ts';
import { openSpool, type Spool } from './spool.ts';

let opened: { folder: string; blocks: SendableBlock[] } | undefined;

/** Fills `records` with one batch of a packet file, and returns it. The thread keeps the parcel open for the next batch. */
export async function makeFileBatch(
  { spool, batch, records }: { spool: Spool; batch: FileBatch; records: Uint8Array },
  { storage, signal }: TaskContext,
): Promise<Uint8Array> {
  if (opened?.folder !== spool.folder)
    opened = { folder: spool.folder, blocks: await openSpool(storage, spool) };
  writeBatch(opened.blocks, batch, records, () => throwIfCancelled(signal));
  return records;
}
