import { SHARED_SYMBOL_SIZE } from '../../parcel/packet.ts';
import { stationTasks } from '../station-tasks.ts';
import { quickRunnerFor, type Tasks } from '../tasks.ts';
import { ThreadPool } from '../thread-pool.ts';
import { estimateCodingMs } from '../time-estimates.ts';
import type { DecodeResult } from './decode-task.ts';
import type { SymbolPool } from './symbol-pool.ts';

/** After this much decoding, the parcel is large enough to be worth starting threads for. */
const QUICK_RUNNER_MS = 300;

/** Runs the collector's decodes: the first few on a quick runner, and the rest on a pool of threads. */
export class DecoderThreads {
  private readonly threads: ThreadPool;
  private spentMs = 0;

  constructor(private readonly tasks: Tasks) {
    this.threads = new ThreadPool(tasks);
  }

  decode(pool: SymbolPool): Promise<DecodeResult> {
    const request = pool.decodeRequest();
    const expectedMs = estimateCodingMs(pool.blockLength, pool.symbolSize);
    this.spentMs += expectedMs;
    const quick = this.spentMs <= QUICK_RUNNER_MS ? quickRunnerFor(this.tasks, { expectedMs }) : null;
    const options = {
      transfer: [request.unwritten.buffer].filter((buffer) => buffer instanceof ArrayBuffer),
    };
    if (quick) return quick.run(stationTasks.decodePool, request, options);
    // Large symbols come from a network, and decode faster than they arrive. So one core is left for the socket.
    const maxThreads = pool.symbolSize > SHARED_SYMBOL_SIZE ? Math.max(this.tasks.cores - 1, 1) : undefined;
    return this.threads.run(stationTasks.decodePool, request, options, maxThreads);
  }

  /** Starts the threads now, for a caller that expects a large parcel. */
  warmUp(): void {
    this.spentMs = Number.POSITIVE_INFINITY;
    this.threads.warmUp(stationTasks.decodePool);
  }

  close(): Promise<void> {
    this.spentMs = 0;
    return this.threads.close();
  }
}
