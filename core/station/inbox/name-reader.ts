import { recordIfBug } from '../../failures.ts';
import { stationTasks } from '../station-tasks.ts';
import { quickRunnerFor, type Tasks } from '../tasks.ts';
import type { Transfer } from './transfer.ts';

const EXPECTED_MS = 10;

/** Reads the first file names of each transfer for the views, once, as soon as the blocks that hold them arrive. */
export class NameReader {
  private readonly tried = new WeakSet<Transfer>();
  private queue = Promise.resolve();

  constructor(private readonly tasks: Tasks) {}

  /** Never fails. If a transfer's file names cannot be read, its `names` stays null. */
  readNew(transfers: readonly Transfer[]): Promise<void> {
    const due = transfers.filter((transfer) => !this.tried.has(transfer) && transfer.canBeNamed);
    for (const transfer of due) this.tried.add(transfer);
    if (due.length > 0) this.queue = this.queue.then(() => this.read(due));
    return this.queue;
  }

  private async read(transfers: Transfer[]): Promise<void> {
    const thread = this.tasks.newThread();
    for (const transfer of transfers) {
      const runner = quickRunnerFor(this.tasks, { expectedMs: EXPECTED_MS }) ?? thread;
      transfer.names =
        (await runner.run(stationTasks.readNames, transfer.manifest).catch(recordIfBug)) ?? null;
    }
    await thread.close();
  }
}
