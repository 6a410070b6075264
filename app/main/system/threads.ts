import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { TaskRequest } from '../../../core/station/message-thread.ts';
import { MessageThread } from '../../../core/station/message-thread.ts';
import type { Tasks, Thread } from '../../../core/station/tasks.ts';
import { bundledPath } from './bundled.ts';

/** A dead block is freed only when the young heap is swept, and a large one is swept seldom. */
const YOUNG_HEAP_MB = 12;

export interface FlaggedRequest extends TaskRequest {
  /** Set to 1 to cancel. It is shared memory, because a busy worker reads no messages. */
  cancelFlag: Int32Array;
}

/** It holds the process open only while it works. */
function workerThread(home: string): Thread {
  return new MessageThread((onReply, onEnd) => {
    const worker = new Worker(bundledPath('task-worker.js'), {
      execArgv: [],
      workerData: home,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    worker.on('message', onReply).on('error', onEnd);
    worker.on('exit', (status) => onEnd(new Error(`A worker thread ended with status ${status}.`)));
    return {
      post(request, transfer) {
        const cancelFlag = new Int32Array(new SharedArrayBuffer(4));
        worker.ref();
        worker.postMessage({ ...request, cancelFlag } satisfies FlaggedRequest, transfer);
        return () => Atomics.store(cancelFlag, 0, 1);
      },
      onIdle: () => worker.unref(),
      terminate: () => worker.terminate(),
    };
  });
}

/** The tasks port on worker threads. */
export function workerThreads(home: string): Tasks {
  return { cores: availableParallelism(), sharesMemory: true, newThread: () => workerThread(home) };
}
