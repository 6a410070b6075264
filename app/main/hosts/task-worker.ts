// The entry point of the main process's worker threads.
import '../system/runtime.ts';
import { parentPort, workerData } from 'node:worker_threads';
import type { TaskReply } from '../../../core/station/message-thread.ts';
import { answeringTasks } from '../../../core/station/message-thread.ts';
import { stationTasks } from '../../../core/station/station-tasks.ts';
import type { TaskGroup } from '../../../core/station/tasks.ts';
import { CARRIERS } from '../carriers/registry.ts';
import { imageTasks } from '../images/tasks.ts';
import { DiskStorage } from '../system/disk-storage.ts';
import { hostTasks } from '../system/host-tasks.ts';
import type { FlaggedRequest } from '../system/threads.ts';
import { workerThreads } from '../system/threads.ts';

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
  if (!('output' in message)) parentPort?.postMessage(message);
  else {
    const output = unshared(message.output);
    parentPort?.postMessage({ ...message, output }, buffersIn(output));
  }
}

const OWN_TASKS: Record<string, TaskGroup> = { station: stationTasks, host: hostTasks, images: imageTasks };

const answer = answeringTasks(
  async (group) => OWN_TASKS[group] ?? (await CARRIERS[group]()).default.tasks,
  { storage: new DiskStorage(workerData), tasks: workerThreads(workerData) },
  reply,
);
parentPort?.on('message', (request: FlaggedRequest) =>
  answer(request, {
    get aborted(): boolean {
      return Atomics.load(request.cancelFlag, 0) === 1;
    },
  }),
);
