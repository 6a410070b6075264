// What the tasks port is on any thread that takes messages: both ends of it.

import type { CancelSignal, Failure } from '../errors.ts';
import { AldisError, throwIfCancelled } from '../errors.ts';
import { toFailure } from '../failures.ts';
import type { JobOptions, Progress } from './model.ts';
import type { Task, TaskContext, TaskGroup, TaskOptions, Thread } from './tasks.ts';

const PROGRESS_INTERVAL_MS = 100;

export interface TaskRequest {
  id: number;
  group: string;
  name: string;
  /** Only loads its code. */
  isWarmUp: boolean;
  input: unknown;
}

export type TaskReply = { id: number } & (
  | { progress: Progress }
  | { output: unknown }
  | { failure: Failure }
);

export interface RunningThread {
  /** Returns what cancels it. */
  post(request: TaskRequest, transfer: ArrayBuffer[]): () => void;
  onIdle?(): void;
  terminate(): unknown;
}

type Start = (onReply: (reply: TaskReply) => void, onEnd: (error: Error) => void) => RunningThread;

interface Call {
  resolve(output: unknown): void;
  reject(error: Error): void;
  onProgress: JobOptions['onProgress'];
}

export class MessageThread implements Thread {
  private readonly start: Start;
  private running: RunningThread | undefined;
  private readonly calls = new Map<number, Call>();
  private nextId = 0;

  constructor(start: Start) {
    this.start = start;
  }

  get load(): number {
    return this.calls.size;
  }

  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output> {
    return this.call(task, input, false, options) as Promise<Output>;
  }

  warmUp(task: Task): void {
    this.call(task, undefined, true).catch(() => undefined);
  }

  async close(): Promise<void> {
    const { running } = this;
    this.abandon(new AldisError('cancelled', 'Cancelled.'));
    await running?.terminate();
  }

  private async call(
    { group, name }: Task,
    input: unknown,
    isWarmUp: boolean,
    { signal, onProgress, transfer = [] }: TaskOptions = {},
  ): Promise<unknown> {
    throwIfCancelled(signal);
    const running: RunningThread =
      this.running ??
      this.start(
        (reply) => this.hear(reply),
        (error) => this.running === running && this.abandon(error),
      );
    this.running = running;
    const id = this.nextId++;
    let cancel = (): void => undefined;
    try {
      return await new Promise<unknown>((resolve, reject) => {
        this.calls.set(id, { resolve, reject, onProgress });
        cancel = running.post({ id, group, name, isWarmUp, input }, transfer);
        signal?.addEventListener('abort', cancel);
      });
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.calls.delete(id);
      // One that is being ended must hold the process open until it has.
      if (this.calls.size === 0 && this.running === running) running.onIdle?.();
    }
  }

  private hear(reply: TaskReply): void {
    const call = this.calls.get(reply.id);
    if ('progress' in reply) call?.onProgress?.(reply.progress);
    else if ('failure' in reply) call?.reject(new AldisError(reply.failure.code, reply.failure.message));
    else call?.resolve(reply.output);
  }

  private abandon(error: Error): void {
    this.running = undefined;
    for (const call of this.calls.values()) call.reject(error);
  }
}

/** The thread's own end. Returns what takes each request. */
export function answeringTasks(
  findGroup: (group: string) => TaskGroup | Promise<TaskGroup>,
  ports: Pick<TaskContext, 'storage' | 'tasks'>,
  reply: (reply: TaskReply) => void,
): (request: TaskRequest, signal: CancelSignal) => Promise<void> {
  async function perform(
    { id, group, name, isWarmUp, input }: TaskRequest,
    signal: CancelSignal,
  ): Promise<void> {
    let lastReport = 0;
    function progress(latest: Progress): void {
      if (Date.now() - lastReport < PROGRESS_INTERVAL_MS) return;
      lastReport = Date.now();
      reply({ id, progress: latest });
    }
    try {
      const run = await (await findGroup(group))[name].load();
      reply({ id, output: isWarmUp ? undefined : await run(input as never, { ...ports, signal, progress }) });
    } catch (error) {
      reply({ id, failure: toFailure(error) });
    }
  }
  // One at a time and in order, because some tasks keep state from one call to the next.
  let queue = Promise.resolve();
  return (request, signal) => {
    queue = queue.then(() => perform(request, signal));
    return queue;
  };
}
