// Requests and replies between the page and its workers. Replies come in the order of the requests.
import { messageOf } from '../../core/errors.ts';

type Reply<Output> = { output: Output } | { error: string };

export class PageWorker<Input, Output> {
  private readonly worker: Worker;
  private readonly waiting: { resolve(output: Output): void; reject(error: Error): void }[] = [];

  constructor(script: 'draw-worker.js' | 'read-worker.js') {
    this.worker = window.aldisPage?.startWorker(script) ?? new Worker(script, { type: 'module' });
    this.worker.onmessage = ({ data }: MessageEvent<Reply<Output>>) => {
      const request = this.waiting.shift();
      if ('error' in data) request?.reject(new Error(data.error));
      else request?.resolve(data.output);
    };
    this.worker.onerror = () => {
      for (const request of this.waiting.splice(0)) request.reject(new Error(`${script} stopped working.`));
    };
  }

  get load(): number {
    return this.waiting.length;
  }

  run(input: Input): Promise<Output> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      this.worker.postMessage(input);
    });
  }

  close(): void {
    this.worker.terminate();
  }
}

/** The worker's side. */
export function serve<Input, Output>(
  handle: (input: Input) => Promise<Output>,
  movedFrom: (output: Output) => Transferable[] = () => [],
): void {
  let queue = Promise.resolve();
  self.onmessage = ({ data }: MessageEvent<Input>) => {
    queue = queue
      .then(() => handle(data))
      .then((output) => self.postMessage({ output }, { transfer: movedFrom(output) }))
      .catch((error) => self.postMessage({ error: messageOf(error) }));
  };
}
