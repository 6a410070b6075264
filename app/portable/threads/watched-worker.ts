import type { FromWorker, PageServices, ToWorker } from './messages.ts';

/** Far longer than a passphrase takes on a phone, which is the longest silence of a sound worker. */
export const PATIENCE_MS = 40_000;
const ONLY_READ: readonly (keyof PageServices)[] = [
  'read',
  'list',
  'stat',
  'freeBytes',
  'itemsAt',
  'readPart',
];

/**
 * WebKit now and then lets a new worker fall silent for good. While a worker has only its first task, and has
 * changed nothing, that task can be given to another. This does so once.
 */
export class WatchedWorker {
  private worker: Worker;
  private readonly start: () => Worker;
  /** The task, and its cancelling if any. Null once it cannot be repeated. */
  private repeatable: ToWorker[] | null = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `onMessage` resolves to the answer, if it was a question. */
  constructor(
    create: () => Worker,
    onMessage: (message: FromWorker) => Promise<[ToWorker, ArrayBuffer[]] | undefined>,
    onError: (message: string) => void,
  ) {
    this.start = () => {
      const worker = create();
      worker.onmessage = async ({ data }: MessageEvent<FromWorker>) => {
        if (!('progress' in data || ('ask' in data && ONLY_READ.includes(data.service))))
          this.repeatable = null;
        this.watch();
        const answer = await onMessage(data);
        if (answer) worker.postMessage(...answer);
      };
      worker.onerror = ({ message }) => {
        this.terminate();
        onError(message);
      };
      return worker;
    };
    this.worker = this.start();
  }

  post(message: ToWorker, transfer: ArrayBuffer[] = []): void {
    const { repeatable } = this;
    const isRepeatable =
      repeatable && transfer.length === 0 && (repeatable.length === 0 || 'cancel' in message);
    this.repeatable = isRepeatable ? [...repeatable, message] : null;
    this.worker.postMessage(message, transfer);
    this.watch();
  }

  terminate(): void {
    clearTimeout(this.timer);
    this.worker.terminate();
  }

  private watch(): void {
    clearTimeout(this.timer);
    const { repeatable } = this;
    if (!repeatable) return;
    this.timer = setTimeout(() => {
      this.terminate();
      this.worker = this.start();
      this.repeatable = null;
      for (const message of repeatable) this.worker.postMessage(message);
    }, PATIENCE_MS);
  }
}
