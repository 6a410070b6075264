// The station's other port: somewhere to run heavy work. A task's input and output must survive a message.

import type { CancelSignal } from '../errors.ts';
import type { JobOptions, Progress } from './model.ts';
import type { Storage } from './storage.ts';

export interface TaskContext {
  signal: CancelSignal;
  progress(progress: Progress): void;
  /** The station's own. */
  storage: Storage;
  tasks: Tasks;
}

type TaskFunction<Input, Output> = (input: Input, context: TaskContext) => Output | Promise<Output>;

export interface Task<Input = never, Output = unknown> {
  group: string;
  name: string;
  /** Its code is loaded on first use, so that a thread starts quickly. */
  load(): Promise<TaskFunction<Input, Output>>;
}

export type TaskGroup = Record<string, Task>;

export interface TaskOptions extends JobOptions {
  /** Buffers to move to the thread rather than copy. */
  transfer?: ArrayBuffer[];
  /** About how long it will take. Given only for a task that keeps no state and needs little memory. */
  expectedMs?: number;
}

export type Runner = Pick<Thread, 'run'> & Partial<Pick<Thread, 'warmUp'>>;

/** Runs tasks one at a time and in order, so a task may keep state for the next. It starts on first use. */
export interface Thread {
  /** How many tasks are running or waiting. */
  readonly load: number;
  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output>;
  /** Starts the thread and loads the task now, so that its first run does not wait. */
  warmUp(task: Task): void;
  /** Frees its memory, and cancels what is running. It starts again if it is used again. */
  close(): Promise<void>;
}

export interface Tasks {
  readonly cores: number;
  /** A task's input may lie in a SharedArrayBuffer. */
  readonly sharesMemory?: boolean;
  newThread(): Thread;
  /** Somewhere to run a task so short that starting a thread would be most of its cost, if there is one. */
  shortcut?(expectedMs: number): Runner | null;
}

export function shortcutFor(tasks: Tasks, { expectedMs }: TaskOptions = {}): Runner | null {
  return expectedMs === undefined ? null : (tasks.shortcut?.(expectedMs) ?? null);
}

type Loader = () => Promise<TaskFunction<never, unknown>>;
type TaskOf<Load extends Loader> = Task<
  Parameters<Awaited<ReturnType<Load>>>[0],
  Awaited<ReturnType<Awaited<ReturnType<Load>>>>
>;

/** `group` is how a thread finds these again: `station`, `host`, or a carrier's name. */
export function defineTasks<Loaders extends Record<string, Loader>>(
  group: string,
  loaders: Loaders,
): { [Name in keyof Loaders]: TaskOf<Loaders[Name]> } {
  const tasks = Object.entries(loaders).map(([name, load]) => [name, { group, name, load }]);
  return Object.fromEntries(tasks);
}

/** A task that the station needs but only a host can write, since it touches the user's own files. */
export function hostTask<Input, Output>(name: string): Task<Input, Output> {
  return { group: 'host', name, load: () => Promise.reject(new Error(`This host has no ${name}.`)) };
}

/** Runs a long task on a thread of its own, whose memory is returned when it ends. */
export async function runAlone<Input, Output>(
  tasks: Tasks,
  task: Task<Input, Output>,
  input: Input,
  options?: TaskOptions,
): Promise<Output> {
  const shortcut = shortcutFor(tasks, options);
  if (shortcut) return shortcut.run(task, input, options);
  const thread = tasks.newThread();
  try {
    return await thread.run(task, input, options);
  } finally {
    await thread.close();
  }
}
