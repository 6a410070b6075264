import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import type { Task, TaskOptions, Tasks, Thread } from '../../../../core/station/tasks.ts';
import { bundledPath } from '../bundled.ts';
import type { TaskReply, TaskRequest } from './protocol.ts';

interface Call {
  resolve(output: unknown): void;
  reject(error: Error): void;
  onProgress: JobOptions['onProgress'];
}

/** It holds the process open only while it works. */
class WorkerThread implements Thread {
  private readonly home: string;
  private thread: Worker | undefined;
  private readonly calls = new Map<number, Call>();
  private nextId = 0;

  constructor(home: string) {
    this.home = home;
  }

  get load(): number {
    return this.calls.size;
  }

  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output> {
    return this.call(task, input, false, options) as Promise<Output>;
  }

  private async call(
    { group, name }: Task,
    input: unknown,
    isWarmUp: boolean,
    { signal, onProgress, transfer }: TaskOptions = {},
  ): Promise<unknown> {
    throwIfCancelled(signal);
    this.thread ??= this.start();
    const { thread } = this;
    const request: TaskRequest = {
      id: this.nextId++,
      group,
      name,
      isWarmUp,
      input,
      cancelFlag: new Int32Array(new SharedArrayBuffer(4)),
    };
    const cancel = (): number => Atomics.store(request.cancelFlag, 0, 1);
    signal?.addEventListener('abort', cancel);
    thread.ref();
    try {
      return await new Promise<unknown>((resolve, reject) => {
        this.calls.set(request.id, { resolve, reject, onProgress });
        thread.postMessage(request, transfer);
      });
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.calls.delete(request.id);
      if (this.calls.size === 0) thread.unref();
    }
  }

  warmUp(task: Task): void {
    this.call(task, undefined, true).catch(() => undefined);
  }

  async close(): Promise<void> {
    const { thread } = this;
    this.abandon(new AldisError('cancelled', 'Cancelled.'));
    await thread?.terminate();
  }

  private start(): Worker {
    const thread = new Worker(bundledPath('task-worker.js'), { execArgv: [], workerData: this.home });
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

/** The tasks port on worker threads. */
export function workerThreads(home: string): Tasks {
  return { cores: availableParallelism(), newThread: () => new WorkerThread(home) };
}
