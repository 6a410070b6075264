import { sum } from '../../../../core/bytes.ts';
import { throwIfCancelled } from '../../../../core/errors.ts';
import { type FileBatch, planPacketFile, writeBatch } from '../../../../core/parcel/packet-file.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import { stationTasks } from '../../../../core/station/station-tasks.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { ThreadPool } from '../../../../core/station/thread-pool.ts';
import { type Output, produceFile } from '../../system/output.ts';

/** A third helper thread would take the process over its memory limit. */
const MAX_HELPERS = 2;

/** Returns the file's size. */
export function writePacketFile(
  { spool, output }: { spool: Spool; output: Output },
  { signal, progress, storage, tasks }: TaskContext,
): Promise<number> {
  return produceFile(output, async (sink) => {
    const blocks = await openSpool(storage, spool);
    const batches = planPacketFile(blocks);
    const total = sum(batches.map(({ bytes }) => bytes));
    sink.requireSpace(total);
    const largest = batches.reduce((most, { bytes }) => Math.max(most, bytes), 0);
    // This thread is busy writing, so helper threads encode the batches unless there is only one.
    const helpers = new ThreadPool(tasks, batches.length > 1 ? Math.min(tasks.cores, MAX_HELPERS) : 0);
    const step = (done: number): void => {
      throwIfCancelled(signal);
      progress({ label: 'Writing', done, total });
    };
    const make = async (batch: FileBatch, records: Uint8Array): Promise<Uint8Array> => {
      const transfer = [records.buffer as ArrayBuffer];
      if (helpers.size > 0)
        return helpers.run(stationTasks.makeFileBatch, { spool, batch, records }, { transfer });
      writeBatch(blocks, batch, records, () => step(0));
      return records;
    };
    const underWay: Promise<Uint8Array>[] = [];
    const start = (records: Uint8Array): void => {
      const making = make(waiting.shift() as FileBatch, records);
      // Prevents an unhandled rejection. The loop below awaits the promise, and throws the error then.
      making.catch(() => undefined);
      underWay.push(making);
    };
    const waiting = [...batches];
    try {
      while (waiting.length > 0 && underWay.length <= helpers.size) start(new Uint8Array(largest));
      let done = 0;
      for (const { bytes } of batches) {
        const records = await (underWay.shift() as Promise<Uint8Array>);
        step(done);
        sink.write(records.subarray(0, bytes));
        done += bytes;
        // The buffer is reused, since fresh memory is slow on first access.
        if (waiting.length > 0) start(records);
      }
    } finally {
      await helpers.close();
    }
    return total;
  });
}
