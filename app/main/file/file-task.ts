import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { sum } from '../../../core/bytes.ts';
import { throwIfCancelled } from '../../../core/errors.ts';
import { distinct } from '../../../core/parcel/block.ts';
import { filePackets } from '../../../core/parcel/packet-file.ts';
import { encodeRecords } from '../../../core/parcel/packet-stream.ts';
import { produceFile, requireRoom } from '../disk.ts';
import { requireFits } from '../fat-limit.ts';
import { openSpool } from '../outbox/spool.ts';
import type { TaskContext } from '../workers/protocol.ts';

const PACKETS_PER_WRITE = 1024;

/** Returns the file's size. */
export function writePacketFile(
  { spool, path }: { spool: string; path: string },
  { signal, progress }: TaskContext,
): Promise<number> {
  return produceFile(path, (file) => {
    const blocks = openSpool(spool);
    const leastSize = sum(distinct(blocks).map(({ length }) => length));
    requireRoom(dirname(path), leastSize, 'The file');
    requireFits(file, dirname(path), leastSize, path);
    let size = 0;
    const waiting: Uint8Array[] = [];
    const flush = (): void => {
      throwIfCancelled(signal);
      const records = encodeRecords(waiting.splice(0));
      writeFileSync(file, records);
      size += records.length;
    };
    for (const packet of filePackets(blocks, (done) => progress({ label: 'Writing', done, total: 1 }))) {
      if (waiting.push(packet) === PACKETS_PER_WRITE) flush();
    }
    flush();
    return size;
  });
}
