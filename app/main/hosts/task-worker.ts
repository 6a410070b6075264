// The entry point of the main process's worker threads.
import '../system/runtime.ts';
import { parentPort, workerData } from 'node:worker_threads';
import { toFailure } from '../../../core/failures.ts';
import { stationTasks } from '../../../core/station/station-tasks.ts';
import type { TaskContext, TaskGroup } from '../../../core/station/tasks.ts';
import { CARRIERS } from '../carriers/registry.ts';
import { imageTasks } from '../images/tasks.ts';
import { DiskStorage } from '../system/disk-storage.ts';
import { hostTasks } from '../system/host-tasks.ts';
import type { TaskReply, TaskRequest } from '../system/threads/protocol.ts';
import { workerThreads } from '../system/threads/thread.ts';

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

const OWN_TASKS: Record<string, TaskGroup> = { station: stationTasks, host: hostTasks, images: imageTasks };
const ports = { storage: new DiskStorage(workerData), tasks: workerThreads(workerData) };

async function perform({ id, group, name, isWarmUp, input, cancelFlag }: TaskRequest): Promise<void> {
  let lastReport = 0;
  const context: TaskContext = {
    ...ports,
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
    const tasks = OWN_TASKS[group] ?? (await CARRIERS[group]()).default.tasks;
    const run = await tasks[name].load();
    reply({ id, output: isWarmUp ? undefined : unshared(await run(input as never, context)) });
  } catch (error) {
    reply({ id, failure: toFailure(error) });
  }
}

// One at a time and in order, because some tasks keep state from one call to the next.
let queue = Promise.resolve();
parentPort?.on('message', (request: TaskRequest) => {
  queue = queue.then(() => perform(request));
});
