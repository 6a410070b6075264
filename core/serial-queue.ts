/** Runs asynchronous jobs one at a time, in the order given. A job that fails does not stop the next. */
export class SerialQueue {
  /** Settles, without failing, once every job given so far has ended. */
  idle: Promise<unknown> = Promise.resolve();

  run<T>(job: () => Promise<T>): Promise<T> {
    const result = this.idle.then(job);
    this.idle = result.catch(() => undefined);
    return result;
  }
}
