import type { Task, TaskOptions, Tasks, Thread } from './tasks.ts';

/** More threads would add memory faster than speed. */
const MAX_THREADS = 3;

/** Spreads short tasks over the cores. */
export class ThreadPool {
  readonly size: number;
  private readonly threads: Thread[];

  constructor(tasks: Tasks, wanted = tasks.cores) {
    this.size = Math.min(wanted, MAX_THREADS);
    this.threads = Array.from({ length: this.size }, () => tasks.newThread());
  }

  /** `maxThreads` keeps light work to the first few threads, since each thread has to compile the task again. */
  run<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    options?: TaskOptions,
    maxThreads = this.size,
  ): Promise<Output> {
    return this.threads
      .slice(0, maxThreads)
      .reduce((idlest, thread) => (thread.load < idlest.load ? thread : idlest))
      .run(task, input, options);
  }

  warmUp(task: Task): void {
    for (const thread of this.threads) thread.warmUp(task);
  }

  /** Ends the threads. They start again if the pool is used again. */
  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}
