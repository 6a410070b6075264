// Ways to run a short task without starting a thread for it, which takes about 150 ms.
import { throwIfCancelled } from '../../../core/errors.ts';
import { toAldisError } from '../../../core/failures.ts';
import type { Storage } from '../../../core/station/storage.ts';
import type { Runner, Task, TaskOptions, Tasks } from '../../../core/station/tasks.ts';

/** The total that may run on the main thread, so that a long job made of short tasks soon moves to workers. */
const BLOCKING_MS = 600;
const LONGEST_IN_PLACE_MS = 200;
const LONGEST_SHARED_MS = 1000;

/** `in-place` runs on the main thread, and suits a command. `shared-thread` suits a service, whose main thread must stay free. */
export type QuickRunnerKind = 'in-place' | 'shared-thread';

function inPlace(tasks: Tasks, storage: Storage): Tasks['quickRunner'] {
  let spentMs = 0;
  const runner: Runner = {
    async run<Input, Output>(task: Task<Input, Output>, input: Input, options: TaskOptions = {}) {
      const { signal = { aborted: false }, onProgress: progress = (): void => undefined } = options;
      throwIfCancelled(signal);
      try {
        return await (await task.load())(input, { signal, progress, storage, tasks });
      } catch (error) {
        throw toAldisError(error);
      }
    },
  };
  return (expectedMs) => {
    if (expectedMs > LONGEST_IN_PLACE_MS || spentMs > BLOCKING_MS) return null;
    spentMs += expectedMs;
    return runner;
  };
}

function onSharedThread(tasks: Tasks): Tasks['quickRunner'] {
  const thread = tasks.newThread();
  return (expectedMs) => (expectedMs <= LONGEST_SHARED_MS ? thread : null);
}

export function withQuickRunner(tasks: Tasks, storage: Storage, kind: QuickRunnerKind | undefined): Tasks {
  return kind
    ? { ...tasks, quickRunner: kind === 'in-place' ? inPlace(tasks, storage) : onSharedThread(tasks) }
    : tasks;
}
