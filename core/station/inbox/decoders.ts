import { SHARED_SYMBOL_SIZE } from '../../parcel/packet.ts';
import { timeToCode } from '../effort.ts';
import { stationTasks } from '../station-tasks.ts';
import { shortcutFor, type Tasks } from '../tasks.ts';
import { ThreadPool } from '../thread-pool.ts';
import type { Decoded } from './decode-task.ts';
import type { Pool } from './pool.ts';

/** After this much work, the parcel is large enough to repay the start of threads. */
const SHORTCUT_MS = 300;

/** Where the collector's blocks are decoded. */
export class Decoders {
  private readonly tasks: Tasks;
  private readonly threads: ThreadPool;
  private spentMs = 0;

  constructor(tasks: Tasks) {
    this.tasks = tasks;
    this.threads = new ThreadPool(tasks);
  }

  decode(pool: Pool): Promise<Decoded> {
    const request = pool.decodeRequest();
    const expectedMs = timeToCode(pool.blockLength, pool.symbolSize);
    this.spentMs += expectedMs;
    const shortcut = this.spentMs <= SHORTCUT_MS ? shortcutFor(this.tasks, { expectedMs }) : null;
    const options = {
      transfer: [request.unwritten.buffer].filter((buffer) => buffer instanceof ArrayBuffer),
    };
    if (shortcut) return shortcut.run(stationTasks.decodePool, request, options);
    // Large symbols decode faster than they can arrive.
    const spread = pool.symbolSize > SHARED_SYMBOL_SIZE ? Math.max(this.tasks.cores - 1, 1) : undefined;
    return this.threads.run(stationTasks.decodePool, request, options, spread);
  }

  /** For a caller that knows that much is coming. */
  warmUp(): void {
    this.spentMs = Number.POSITIVE_INFINITY;
    this.threads.warmUp(stationTasks.decodePool);
  }

  close(): Promise<void> {
    this.spentMs = 0;
    return this.threads.close();
  }
}
