import { type Transferable, Worker } from 'node:worker_threads';
import { AldisError, throwIfCancelled } from '../../../core/errors.ts';
import type { JobOptions } from '../../contract/model.ts';
import { bundledPath } from '../bundled.ts';
import type { TaskReply, TaskRequest } from './protocol.ts';
import type { TaskInput, TaskName, TaskOutput } from './tasks.ts';

export interface TaskOptions extends JobOptions {
  /** Buffers to move to the worker rather than copy. */
  transfer?: Transferable[];
}

interface Call {
  resolve(output: unknown): void;
  reject(error: Error): void;
  onProgress: JobOptions['onProgress'];
}

/** One thread that runs tasks. It starts on first use and holds the process open only while it works. */
export class TaskWorker {
  private thread: Worker | undefined;
  private readonly calls = new Map<number, Call>();
  private nextId = 0;

  get load(): number {
    return this.calls.size;
  }

  async run<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    { signal, onProgress, transfer }: TaskOptions = {},
  ): Promise<TaskOutput<Name>> {
    throwIfCancelled(signal);
    this.thread ??= this.start();
    const { thread } = this;
    const request: TaskRequest = {
      id: this.nextId++,
      task,
      input,
      cancelFlag: new Int32Array(new SharedArrayBuffer(4)),
    };
    const cancel = (): number => Atomics.store(request.cancelFlag, 0, 1);
    signal?.addEventListener('abort', cancel);
    thread.ref();
    try {
      return (await new Promise<unknown>((resolve, reject) => {
        this.calls.set(request.id, { resolve, reject, onProgress });
        thread.postMessage(request, transfer);
      })) as TaskOutput<Name>;
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.calls.delete(request.id);
      if (this.calls.size === 0) thread.unref();
    }
  }

  /** Starts the thread now, so that the first task does not wait for it. */
  warmUp(task: TaskName): void {
    this.run('preload', task).catch(() => undefined);
  }

  async close(): Promise<void> {
    const { thread } = this;
    this.abandon(new AldisError('cancelled', 'Cancelled.'));
    await thread?.terminate();
  }

  private start(): Worker {
    const thread = new Worker(bundledPath('task-worker.js'), { execArgv: [] });
    thread.on('message', (reply: TaskReply) => {
      const call = this.calls.get(reply.id);
      if ('progress' in reply) call?.onProgress?.(reply.progress);
      else if ('failure' in reply) call?.reject(new AldisError(reply.failure.code, reply.failure.message));
      else call?.resolve(reply.output);
    });
    thread.on('error', (error) => this.abandon(error));
    thread.on('exit', (status) => {
      if (this.thread === thread) this.abandon(new Error(`A worker thread ended with status ${status}.`));
    });
    return thread;
  }

  private abandon(error: Error): void {
    this.thread = undefined;
    for (const call of this.calls.values()) call.reject(error);
  }
}

/** Runs a long task on a thread of its own, whose memory is returned when it ends. */
export async function runJob<Name extends TaskName>(
  task: Name,
  input: TaskInput<Name>,
  options?: TaskOptions,
): Promise<TaskOutput<Name>> {
  const worker = new TaskWorker();
  try {
    return await worker.run(task, input, options);
  } finally {
    await worker.close();
  }
}
