import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { RpcCall, RpcReply } from '../../../core/station/rpc.ts';
import { RpcThread } from '../../../core/station/rpc-thread.ts';
import type { Tasks, Thread } from '../../../core/station/tasks.ts';
import { bundledPath } from './bundled.ts';

/** A block's buffer is freed only when the young generation is collected. A small one is collected often. */
const YOUNG_HEAP_MB = 12;

export interface CancellableCall extends RpcCall {
  /** Set to 1 to cancel. The flag is in shared memory, because a busy worker reads no messages. */
  cancelFlag: Int32Array;
}

function workerThread(home: string): Thread {
  return new RpcThread((onReply, onCrash) => {
    const worker = new Worker(bundledPath('task-worker.js'), {
      execArgv: [],
      workerData: home,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    const cancelFlags = new Map<number, Int32Array>();
    worker.on('message', (reply: RpcReply) => {
      if (!('progress' in reply)) cancelFlags.delete(reply.id);
      onReply(reply);
    });
    worker.on('error', onCrash);
    worker.on('exit', (status) => onCrash(new Error(`A worker thread ended with status ${status}.`)));
    return {
      post(request, transfer) {
        if ('cancel' in request) {
          const flag = cancelFlags.get(request.cancel);
          if (flag) Atomics.store(flag, 0, 1);
          return;
        }
        const cancelFlag = new Int32Array(new SharedArrayBuffer(4));
        worker.ref();
        worker.postMessage({ ...request, cancelFlag } satisfies CancellableCall, transfer);
        cancelFlags.set(request.call, cancelFlag);
      },
      onIdle: () => worker.unref(),
      terminate: () => worker.terminate(),
    };
  });
}

/** `Tasks` on Node's worker threads. */
export function workerThreads(home: string): Tasks {
  return { cores: availableParallelism(), sharesMemory: true, newThread: () => workerThread(home) };
}
