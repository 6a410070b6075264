// Both ends of a `Thread`, on any kind of worker that takes messages.

import { cancelled } from '../errors.ts';
import { type RpcCall, RpcClient, type RpcReply, type RpcRequest } from './rpc.ts';
import type { Task, TaskContext, TaskGroup, TaskOptions, Thread } from './tasks.ts';

/** What a host provides for one worker that it has started. */
export interface WorkerHandle {
  post(request: RpcRequest, transfer: ArrayBuffer[]): void;
  /** Called when no task is left, so that an idle worker need not keep the process alive. */
  onIdle?(): void;
  terminate(): unknown;
}

type StartWorker = (onReply: (reply: RpcReply) => void, onCrash: (error: Error) => void) => WorkerHandle;

/** A call's method is `group.name`. Null parameters ask only for the task's code to be loaded. */
type TaskParams = { input: unknown } | null;

export class RpcThread implements Thread {
  private readonly client = new RpcClient((request, transfer) => this.post(request, transfer));
  private worker: WorkerHandle | undefined;

  constructor(private readonly start: StartWorker) {}

  get load(): number {
    return this.client.pendingCount;
  }

  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output> {
    return this.call(task, { input }, options);
  }

  warmUp(task: Task): void {
    // The task's first run reports any failure to load it.
    this.call(task, null).catch(() => undefined);
  }

  async close(): Promise<void> {
    const { worker } = this;
    this.dropWorker(cancelled());
    await worker?.terminate();
  }

  private async call<Output>(task: Task, params: TaskParams, options?: TaskOptions): Promise<Output> {
    try {
      return await this.client.call<Output>(`${task.group}.${task.name}`, params, options);
    } finally {
      if (this.load === 0) this.worker?.onIdle?.();
    }
  }

  private post(request: RpcRequest, transfer: ArrayBuffer[]): void {
    if (!this.worker && 'call' in request) {
      const worker = this.start(
        (reply) => this.client.receive(reply),
        (error) => this.worker === worker && this.dropWorker(error),
      );
      this.worker = worker;
    }
    this.worker?.post(request, transfer);
  }

  private dropWorker(error: Error): void {
    this.worker = undefined;
    this.client.rejectAll(error);
  }
}

/** The worker's end. Its server must answer in order, because some tasks keep state from one call to the next. */
export async function runTaskCall(
  { method, params }: RpcCall,
  findGroup: (group: string) => TaskGroup | Promise<TaskGroup>,
  context: TaskContext,
): Promise<unknown> {
  const [group, name] = method.split('.');
  const run = await (await findGroup(group))[name].load();
  return params === null ? undefined : run((params as TaskParams)?.input as never, context);
}
