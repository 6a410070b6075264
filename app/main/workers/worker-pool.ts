import { availableParallelism } from 'node:os';
import { type TaskOptions, TaskWorker } from './task-worker.ts';
import type { TaskInput, TaskName, TaskOutput } from './tasks.ts';

/** More threads would add memory faster than speed. */
const MAX_THREADS = 3;

/** Spreads short tasks over the cores. */
export class WorkerPool {
  readonly size: number;
  private readonly workers: TaskWorker[];

  constructor(threads = availableParallelism()) {
    this.size = Math.min(threads, MAX_THREADS);
    this.workers = Array.from({ length: this.size }, () => new TaskWorker());
  }

  run<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    options?: TaskOptions,
  ): Promise<TaskOutput<Name>> {
    return this.workers
      .reduce((idlest, worker) => (worker.load < idlest.load ? worker : idlest))
      .run(task, input, options);
  }

  warmUp(task: TaskName): void {
    for (const worker of this.workers) worker.warmUp(task);
  }

  /** Ends the threads. They start again if the pool is used again. */
  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.close()));
  }
}
