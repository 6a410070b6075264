// The entry point of the main process's worker threads.
import '../system/runtime.ts';
import { parentPort, workerData } from 'node:worker_threads';
import { type RpcReply, RpcServer } from '../../../core/station/rpc.ts';
import { runTaskCall } from '../../../core/station/rpc-thread.ts';
import { stationTasks } from '../../../core/station/station-tasks.ts';
import type { TaskGroup } from '../../../core/station/tasks.ts';
import { CARRIERS } from '../carriers/registry.ts';
import { imageTasks } from '../images/tasks.ts';
import { DiskStorage } from '../system/disk-storage.ts';
import { hostTasks } from '../system/host-tasks.ts';
import { type CancellableCall, workerThreads } from '../system/threads.ts';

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

/** The WebAssembly build of sharp returns views on its own shared memory, and reuses that memory. So they are copied. */
function unshared(output: unknown): unknown {
  return output instanceof Uint8Array && output.buffer instanceof SharedArrayBuffer
    ? new Uint8Array(output)
    : output;
}

function send(reply: RpcReply): void {
  if (!('result' in reply)) parentPort?.postMessage(reply);
  else {
    const result = unshared(reply.result);
    parentPort?.postMessage({ ...reply, result }, buffersIn(result));
  }
}

const OWN_TASKS: Record<string, TaskGroup> = { station: stationTasks, host: hostTasks, images: imageTasks };

async function findGroup(group: string): Promise<TaskGroup> {
  return OWN_TASKS[group] ?? (await CARRIERS[group]()).default.tasks;
}

const ports = { storage: new DiskStorage(workerData), tasks: workerThreads(workerData) };
const server = new RpcServer<CancellableCall>(
  (call, { onProgress }) => {
    const signal = {
      get aborted(): boolean {
        return Atomics.load(call.cancelFlag, 0) === 1;
      },
    };
    return runTaskCall(call, findGroup, { ...ports, signal, progress: onProgress });
  },
  send,
  { inOrder: true },
);
parentPort?.on('message', (call: CancellableCall) => server.receive(call));
