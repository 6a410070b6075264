import { concat } from './bytes.ts';
import { recordIfBug } from './failures.ts';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const sourceErrors = new WeakSet<object>();

/** Whether an error came from the chunks given to `toReadable`, rather than from the library that read them. */
export function isSourceError(error: unknown): boolean {
  return sourceErrors.has(error as object);
}

export function toReadable(chunks: Chunks): ReadableStream<Uint8Array> {
  const iterator = (async function* () {
    try {
      yield* chunks;
    } catch (error) {
      if (error instanceof Object) sourceErrors.add(error);
      throw error;
    }
  })();
  return new ReadableStream({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    async cancel() {
      await iterator.return();
    },
  });
}

export async function collect(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concat(parts);
}

/** Prefetches up to `most` items from `source`. At the end, `stop` must unblock a source that is waiting for one. */
export async function* readAhead<T>(
  source: AsyncGenerator<T>,
  most: number,
  stop: () => void,
): AsyncGenerator<T> {
  const queue: Promise<IteratorResult<T>>[] = [];
  let canFetch = true;
  function fetchNext(): void {
    if (!canFetch || queue.length >= most) return;
    canFetch = false;
    const next = source.next();
    queue.push(next);
    next.then(({ done }) => {
      canFetch = !done;
      fetchNext();
    }, recordIfBug);
  }
  try {
    fetchNext();
    for (let next = await queue[0]; !next.done; next = await queue[0]) {
      queue.shift();
      fetchNext();
      yield next.value;
    }
  } finally {
    stop();
    await source.return(undefined).catch(recordIfBug);
  }
}

/** Reads exact lengths from a stream of chunks of any sizes. */
export class ChunkReader {
  private readonly iterator: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
  private rest: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.iterator =
      Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** `length` bytes, or fewer at the end of the stream. */
  async read(length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    await this.take(length, (part) => parts.push(part));
    return parts.length === 1 ? parts[0] : concat(parts);
  }

  /** Fills `target`, and returns false if the stream ended first. */
  async fill(target: Uint8Array): Promise<boolean> {
    return (await this.take(target.length, (part, at) => target.set(part, at))) === target.length;
  }

  private async take(length: number, use: (part: Uint8Array, at: number) => void): Promise<number> {
    let taken = 0;
    while (taken < length) {
      if (this.rest.length === 0) {
        const next = await this.iterator.next();
        if (next.done) break;
        this.rest = next.value;
      }
      const part = this.rest.subarray(0, length - taken);
      this.rest = this.rest.subarray(part.length);
      use(part, taken);
      taken += part.length;
    }
    return taken;
  }

  /** The rest of the stream in pieces of `length` bytes, the last one possibly shorter. */
  async *pieces(length: number): AsyncGenerator<Uint8Array> {
    for (let piece = await this.read(length); piece.length > 0; piece = await this.read(length)) yield piece;
  }
}
