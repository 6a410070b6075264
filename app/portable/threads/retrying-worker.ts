import { recordDiagnostic } from '../../../core/diagnostics.ts';
import type { RpcCall, RpcRequest } from '../../../core/station/rpc.ts';
import type { PageServices, WorkerMessage } from './messages.ts';

/** Far longer than a passphrase takes on a phone, which is the longest that a healthy worker is silent. */
export const MAX_SILENCE_MS = 40_000;
const READ_ONLY_METHODS: readonly string[] = [
  'read',
  'list',
  'stat',
  'freeBytes',
  'itemsAt',
  'readPart',
] satisfies (keyof PageServices)[];

/**
 * In WebKit, a new worker sometimes stops responding for good, for a reason that is not known. While a worker has
 * only its first task, and has changed nothing, this class can give that task to a new worker. It does so once.
 */
export class RetryingWorker {
  private worker: Worker;
  private readonly start: () => Worker;
  /** The first task, and its cancellation if any. Null once the task cannot safely be repeated. */
  private repeatable: RpcRequest[] | null = [];
  private lastActivity = 'nothing';
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `listenTo` is called for each worker, so that a reply to the first can never reach the second. */
  constructor(
    create: () => Worker,
    listenTo: (worker: Worker) => (message: WorkerMessage) => void,
    onError: (message: string) => void,
  ) {
    this.start = () => {
      const worker = create();
      const onMessage = listenTo(worker);
      worker.onmessage = ({ data }: MessageEvent<WorkerMessage>) => {
        if ('progress' in data) this.lastActivity = 'progress';
        else if ('call' in data && READ_ONLY_METHODS.includes(data.method)) this.lastActivity = data.method;
        else this.repeatable = null;
        this.restartTimer();
        onMessage(data);
      };
      worker.onerror = ({ message }) => {
        this.terminate();
        onError(message);
      };
      return worker;
    };
    this.worker = this.start();
  }

  post(request: RpcRequest, transfer: ArrayBuffer[] = []): void {
    const { repeatable } = this;
    const isRepeatable =
      repeatable && transfer.length === 0 && (repeatable.length === 0 || 'cancel' in request);
    this.repeatable = isRepeatable ? [...repeatable, request] : null;
    this.worker.postMessage(request, transfer);
    this.restartTimer();
  }

  terminate(): void {
    clearTimeout(this.timer);
    this.worker.terminate();
  }

  private restartTimer(): void {
    clearTimeout(this.timer);
    const { repeatable } = this;
    if (repeatable) this.timer = setTimeout(() => this.retry(repeatable), MAX_SILENCE_MS);
  }

  private retry(requests: RpcRequest[]): void {
    const { method } = requests[0] as RpcCall;
    recordDiagnostic({
      kind: 'retry',
      details: `A worker was silent for ${MAX_SILENCE_MS / 1000} s in ${method}, and was replaced. It last sent: ${this.lastActivity}.`,
    });
    this.terminate();
    this.worker = this.start();
    this.repeatable = null;
    for (const request of requests) this.worker.postMessage(request);
  }
}
