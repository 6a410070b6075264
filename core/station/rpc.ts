// Calls and replies over anything that carries messages: Electron's IPC, a WebSocket, or a worker's port.

import { recordRemoteDiagnostic } from '../diagnostics.ts';
import { type Failure, throwIfCancelled } from '../errors.ts';
import { fromFailure, toFailure } from '../failures.ts';
import { SerialQueue } from '../serial-queue.ts';
import type { JobOptions, Progress } from './model.ts';

const PROGRESS_INTERVAL_MS = 100;

export interface RpcCall {
  /** The id that its replies and its cancellation refer to. */
  call: number;
  method: string;
  params: unknown;
}

export type RpcRequest = RpcCall | { cancel: number };

/** A failure travels as data, because an Error loses its fields in a message. */
export type RpcReply = { id: number } & ({ result: unknown } | { failure: Failure } | { progress: Progress });

export interface CallOptions extends JobOptions {
  /** Buffers to move to the other thread rather than copy. */
  transfer?: ArrayBuffer[];
}

interface PendingCall extends Pick<JobOptions, 'onProgress'> {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The calling end. The transport passes each reply to `receive`. */
export class RpcClient {
  private readonly pending = new Map<number, PendingCall>();
  private nextId = 0;

  constructor(private readonly post: (request: RpcRequest, transfer: ArrayBuffer[]) => void) {}

  get pendingCount(): number {
    return this.pending.size;
  }

  /** Cancelling asks the other end to stop. The call still settles with whatever that end then replies. */
  async call<Result>(method: string, params: unknown, options: CallOptions = {}): Promise<Result> {
    const { signal, onProgress, transfer = [] } = options;
    throwIfCancelled(signal);
    const id = this.nextId++;
    const cancel = (): void => this.post({ cancel: id }, []);
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.pending.set(id, { resolve, reject, onProgress });
        this.post({ call: id, method, params }, transfer);
      });
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.pending.delete(id);
    }
  }

  receive(reply: RpcReply): void {
    const call = this.pending.get(reply.id);
    if ('progress' in reply) call?.onProgress?.(reply.progress);
    else if ('failure' in reply) {
      if (reply.failure.stack) recordRemoteDiagnostic({ kind: 'bug', details: reply.failure.stack });
      call?.reject(fromFailure(reply.failure));
    } else call?.resolve(reply.result);
  }

  /** For when the other end has gone. */
  rejectAll(error: Error): void {
    for (const call of this.pending.values()) call.reject(error);
  }
}

type Handler<Call> = (call: Call, job: Required<JobOptions>) => unknown;

/** The answering end. The transport passes each request to `receive`. */
export class RpcServer<Call extends RpcCall = RpcCall> {
  private readonly queue: SerialQueue | null;
  private readonly running = new Map<number, { abort: AbortController; done: Promise<void> }>();

  /** With `inOrder`, a call starts only once the one before it has been answered. */
  constructor(
    private readonly handle: Handler<Call>,
    private readonly send: (reply: RpcReply) => void,
    { inOrder = false } = {},
  ) {
    this.queue = inOrder ? new SerialQueue() : null;
  }

  receive(request: Call | { cancel: number }): void {
    if ('cancel' in request) {
      this.running.get(request.cancel)?.abort.abort();
      return;
    }
    const abort = new AbortController();
    const answer = (): Promise<void> => this.answer(request, abort.signal);
    const done = (this.queue?.run(answer) ?? answer()).finally(() => this.running.delete(request.call));
    this.running.set(request.call, { abort, done });
  }

  /** Resolves once every call that was running has ended. */
  async cancelAll(): Promise<void> {
    const calls = [...this.running.values()];
    for (const { abort } of calls) abort.abort();
    await Promise.all(calls.map(({ done }) => done));
  }

  private async answer(call: Call, signal: AbortSignal): Promise<void> {
    const id = call.call;
    let reportedAt = 0;
    const onProgress = (progress: Progress): void => {
      if (Date.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
      reportedAt = Date.now();
      this.send({ id, progress });
    };
    try {
      this.send({ id, result: await this.handle(call, { signal, onProgress }) });
    } catch (error) {
      this.send({ id, failure: toFailure(error) });
    }
  }
}
