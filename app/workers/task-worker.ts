// The entry point of the main process's worker threads.
import '../main/runtime.ts';
import { parentPort } from 'node:worker_threads';
import { toFailure } from '../main/failures.ts';
import type { TaskContext, TaskReply, TaskRequest } from '../main/workers/protocol.ts';
import { type TaskName, taskLoaders } from '../main/workers/tasks.ts';

const PROGRESS_INTERVAL_MS = 100;
const MOVE_BYTES = 2 ** 16;

/** A result's large buffers, which are moved rather than copied. Tasks return only buffers that they are done with. */
function buffersIn(output: unknown): ArrayBuffer[] {
  const values =
    output instanceof Uint8Array ? [output] : output?.constructor === Object ? Object.values(output) : [];
  // Buffers may come from native code, whose memory cannot be moved.
  const isMovable = (value: unknown): value is Uint8Array<ArrayBuffer> =>
    value instanceof Uint8Array &&
    !Buffer.isBuffer(value) &&
    value.length >= MOVE_BYTES &&
    value.length === value.buffer.byteLength;
  return values.filter(isMovable).map((bytes) => bytes.buffer);
}

/** wasm sharp's results are views on its own memory, which a message would share, and sharp then reuses. */
function unshared(output: unknown): unknown {
  return output instanceof Uint8Array && output.buffer instanceof SharedArrayBuffer
    ? new Uint8Array(output)
    : output;
}

function reply(message: TaskReply): void {
  parentPort?.postMessage(message, 'output' in message ? buffersIn(message.output) : []);
}

async function perform({ id, task, input, cancelFlag }: TaskRequest): Promise<void> {
  let lastReport = 0;
  const context: TaskContext = {
    signal: {
      get aborted(): boolean {
        return Atomics.load(cancelFlag, 0) === 1;
      },
    },
    progress(progress): void {
      if (Date.now() - lastReport < PROGRESS_INTERVAL_MS) return;
      lastReport = Date.now();
      reply({ id, progress });
    },
  };
  try {
    const run = (await taskLoaders[task as TaskName]()) as (input: unknown, context: TaskContext) => unknown;
    reply({ id, output: unshared(await run(input, context)) });
  } catch (error) {
    reply({ id, failure: toFailure(error) });
  }
}

// One at a time and in order, because some tasks keep state from one call to the next.
let queue = Promise.resolve();
parentPort?.on('message', (request: TaskRequest) => {
  queue = queue.then(() => perform(request));
});
