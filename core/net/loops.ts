// Long-running loops that sleep until an event or a deadline, and that stop together.
import { throwIfCancelled } from '../errors.ts';
import { isBug } from '../failures.ts';

/** Lets one loop sleep until it has work. A `wake` that comes while the loop is busy ends its next `wait`. */
export class Wakeup {
  /** This and all other times are on the `performance.now()` clock. */
  private dueAt = Number.POSITIVE_INFINITY;
  private resumedAt = Number.NEGATIVE_INFINITY;
  private failure: { error: unknown } | undefined;
  private interrupt: (() => void) | undefined;

  /** Events that come within `minIntervalMs` of each other share one run of the loop, which bounds a flood's cost. */
  constructor(private readonly minIntervalMs = 0) {}

  wake(): void {
    this.wakeAt(0);
  }

  /** Only the earliest deadline is kept, and each `wait` clears it. So a loop sets its deadlines again on every run. */
  wakeAt(time: number): void {
    if (time >= this.dueAt) return;
    this.dueAt = time;
    this.interrupt?.();
  }

  /** Makes `wait` throw. This is how an event handler, which has no caller, stops the loop. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.interrupt?.();
  }

  async wait(signal: AbortSignal): Promise<void> {
    for (;;) {
      if (this.failure) throw this.failure.error;
      throwIfCancelled(signal);
      const delayMs = Math.max(this.dueAt, this.resumedAt + this.minIntervalMs) - performance.now();
      if (delayMs <= 0) break;
      await this.sleep(delayMs, signal);
    }
    this.dueAt = Number.POSITIVE_INFINITY;
    this.resumedAt = performance.now();
  }

  private sleep(ms: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const interrupt = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', interrupt);
        this.interrupt = undefined;
        resolve();
      };
      // Even an endless wait has a timer, which keeps the process alive while a link has no socket open.
      const timer = setTimeout(interrupt, Math.min(Math.ceil(ms), 2 ** 31 - 1));
      signal.addEventListener('abort', interrupt);
      this.interrupt = interrupt;
    });
  }
}

/**
 * Runs loops until the signal aborts or any loop ends, and then stops the rest and waits for them.
 * Throws the error that ended a loop. An error that is raised while stopping is thrown only if it is a bug.
 */
export async function runTogether(
  signal: AbortSignal,
  loops: ((signal: AbortSignal) => Promise<unknown>)[],
): Promise<void> {
  const firstEnded = new AbortController();
  const stop = AbortSignal.any([signal, firstEnded.signal]);
  const errors: unknown[] = [];
  await Promise.all(
    loops.map(async (loop) => {
      try {
        await loop(stop);
      } catch (error) {
        if (!stop.aborted || isBug(error)) errors.push(error);
      }
      firstEnded.abort();
    }),
  );
  if (errors.length > 0) throw errors[0];
}
