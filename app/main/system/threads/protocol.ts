import type { Failure } from '../../../../core/errors.ts';
import type { Progress } from '../../../../core/station/model.ts';

export interface TaskRequest {
  id: number;
  group: string;
  name: string;
  /** Only loads its code. */
  isWarmUp: boolean;
  input: unknown;
  /** Set to 1 to cancel. It is shared memory, because a busy worker reads no messages. */
  cancelFlag: Int32Array;
}

export type TaskReply = { id: number } & (
  | { progress: Progress }
  | { output: unknown }
  | { failure: Failure }
);
