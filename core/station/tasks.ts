// The station's interface to threads. A task is a function whose input and output can be posted to a worker.

import type { CancelSignal } from '../errors.ts';
import type { Progress } from './model.ts';
import type { CallOptions } from './rpc.ts';
import type { Storage } from './storage.ts';

export interface TaskContext {
  signal: CancelSignal;
  progress(progress: Progress): void;
  /** The same storage that the station uses. */
  storage: Storage;
  tasks: Tasks;
}

type TaskFunction<Input, Output> = (input: Input, context: TaskContext) => Output | Promise<Output>;

export interface Task<Input = never, Output = unknown> {
  group: string;
  name: string;
  /** The task's code is loaded on first use, so that a thread starts quickly. */
  load(): Promise<TaskFunction<Input, Output>>;
}

export type TaskGroup = Record<string, Task>;

export interface TaskOptions extends CallOptions {
  /** An estimate that lets a short task use a quick runner. Give it only if the task keeps no state and needs little memory. */
  expectedMs?: number;
}

export type Runner = Pick<Thread, 'run'> & Partial<Pick<Thread, 'warmUp'>>;

/** Runs tasks one at a time and in order, so a task may keep state for the next. The thread starts on first use. */
export interface Thread {
  /** How many tasks are running or waiting. */
  readonly load: number;
  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output>;
  /** Starts the thread and loads the task now, so that its first run does not wait. */
  warmUp(task: Task): void;
  /** Frees the thread's memory, and cancels what is running. The thread starts again if it is used again. */
  close(): Promise<void>;
}

export interface Tasks {
  readonly cores: number;
  /** A task's input may lie in a SharedArrayBuffer. */
  readonly sharesMemory?: boolean;
  newThread(): Thread;
  /** Runs a short task without the cost of starting a thread. Null if the task is too long for that. */
  quickRunner?(expectedMs: number): Runner | null;
}

export function quickRunnerFor(tasks: Tasks, { expectedMs }: TaskOptions = {}): Runner | null {
  return expectedMs === undefined ? null : (tasks.quickRunner?.(expectedMs) ?? null);
}

type Loader = () => Promise<TaskFunction<never, unknown>>;
type TaskOf<Load extends Loader> = Task<
  Parameters<Awaited<ReturnType<Load>>>[0],
  Awaited<ReturnType<Awaited<ReturnType<Load>>>>
>;

/** Makes a table of tasks. A worker looks the table up by `group`: `station`, `host`, `images`, or a carrier's name. */
export function defineTasks<Loaders extends Record<string, Loader>>(
  group: string,
  loaders: Loaders,
): { [Name in keyof Loaders]: TaskOf<Loaders[Name]> } {
  const tasks = Object.entries(loaders).map(([name, load]) => [name, { group, name, load }]);
  return Object.fromEntries(tasks);
}

/** Runs a long task on a thread of its own, whose memory is freed when the task ends. A short one may use a quick runner. */
export async function runOnOwnThread<Input, Output>(
  tasks: Tasks,
  task: Task<Input, Output>,
  input: Input,
  options?: TaskOptions,
): Promise<Output> {
  const quickRunner = quickRunnerFor(tasks, options);
  if (quickRunner) return quickRunner.run(task, input, options);
  const thread = tasks.newThread();
  try {
    return await thread.run(task, input, options);
  } finally {
    await thread.close();
  }
}
