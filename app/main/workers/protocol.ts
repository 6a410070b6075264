import type { CancelSignal, Failure } from '../../../core/errors.ts';
import type { Progress } from '../../contract/model.ts';

export interface TaskContext {
  signal: CancelSignal;
  progress(progress: Progress): void;
}

export interface TaskRequest {
  id: number;
  task: string;
  input: unknown;
  /** Set to 1 to cancel. It is shared memory, because a busy worker reads no messages. */
  cancelFlag: Int32Array;
}

export type TaskReply = { id: number } & (
  | { progress: Progress }
  | { output: unknown }
  | { failure: Failure }
);
