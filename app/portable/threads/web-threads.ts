import { toFailure } from '../../../core/failures.ts';
import { MessageThread } from '../../../core/station/message-thread.ts';
import type { Tasks, Thread } from '../../../core/station/tasks.ts';
import type { FromWorker, PageServices, ToWorker } from './messages.ts';
import { WatchedWorker } from './watched-worker.ts';

/** Each holds its own copy of zstd and of a block, and phones end a page that takes much memory. */
const MAX_CORES = 2;

let scriptUrl: string | undefined;

/** A classic worker, since a page opened from a file may have no other. Its name tells the script what to be. */
export function startWorker(name: string): Worker {
  scriptUrl ??= URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));
  return new Worker(scriptUrl, { name });
}

async function answerTo(
  { ask, service, args }: Extract<FromWorker, { ask: number }>,
  services: PageServices,
): Promise<[ToWorker, ArrayBuffer[]]> {
  try {
    const result = await (services[service] as (...args: unknown[]) => Promise<unknown>)(...args);
    return [{ answer: ask, result }, result instanceof Uint8Array ? [result.buffer as ArrayBuffer] : []];
  } catch (error) {
    return [{ answer: ask, failure: toFailure(error) }, []];
  }
}

function webThread(services: PageServices): Thread {
  return new MessageThread((onReply, onEnd) => {
    const worker = new WatchedWorker(
      () => startWorker('task-worker.js'),
      async (data) => ('ask' in data ? answerTo(data, services) : void onReply(data)),
      (message) => onEnd(new Error(`A worker stopped working: ${message}`)),
    );
    return {
      post(request, transfer) {
        worker.post(request, transfer);
        return () => worker.post({ cancel: request.id });
      },
      terminate: () => worker.terminate(),
    };
  });
}

/** The tasks port on web workers. */
export function webThreads(services: PageServices): Tasks {
  return {
    cores: Math.min(navigator.hardwareConcurrency || 1, MAX_CORES),
    newThread: () => webThread(services),
  };
}
