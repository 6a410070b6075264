import { throwIfCancelled } from '../../errors.ts';
import type { SendableBlock } from '../../parcel/block.ts';
import { type FileBatch, writeBatch } from '../../parcel/packet-file.ts';
import type { TaskContext } from '../tasks.ts';
import { openSpool, type Spool } from './spool.ts';

let opened: { folder: string; blocks: SendableBlock[] } | undefined;

/** For a helper thread, which serves one parcel. It returns the buffer that it was lent. */
export async function makeFileBatch(
  { spool, batch, records }: { spool: Spool; batch: FileBatch; records: Uint8Array },
  { storage, signal }: TaskContext,
): Promise<Uint8Array> {
  if (opened?.folder !== spool.folder)
    opened = { folder: spool.folder, blocks: await openSpool(storage, spool) };
  writeBatch(opened.blocks, batch, records, () => throwIfCancelled(signal));
  return records;
}
