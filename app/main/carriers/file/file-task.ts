import { sum } from '../../../../core/bytes.ts';
import { throwIfCancelled } from '../../../../core/errors.ts';
import { distinct } from '../../../../core/parcel/block.ts';
import { filePackets } from '../../../../core/parcel/packet-file.ts';
import { encodeRecords } from '../../../../core/parcel/packet-stream.ts';
import type { Spool } from '../../../../core/station/outbox/spool.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { type Output, produceFile } from '../../system/output.ts';

const PACKETS_PER_WRITE = 1024;

/** Returns the file's size. */
export function writePacketFile(
  { spool, output }: { spool: Spool; output: Output },
  { signal, progress, storage }: TaskContext,
): Promise<number> {
  return produceFile(output, async (sink) => {
    const blocks = await openSpool(storage, spool);
    sink.expect(sum(distinct(blocks).map(({ length }) => length)));
    let size = 0;
    const waiting: Uint8Array[] = [];
    const flush = (): void => {
      throwIfCancelled(signal);
      const records = encodeRecords(waiting.splice(0));
      sink.write(records);
      size += records.length;
    };
    for (const packet of filePackets(blocks, (done) => progress({ label: 'Writing', done, total: 1 }))) {
      if (waiting.push(packet) === PACKETS_PER_WRITE) flush();
    }
    flush();
    return size;
  });
}
