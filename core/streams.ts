import { concat } from './bytes.ts';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export function toReadable(chunks: Chunks): ReadableStream<Uint8Array> {
  const iterator = (async function* () {
    yield* chunks;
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

/** Draws on a source up to `most` items before they are asked for. `stop` must end a source that is waiting. */
export async function* readAhead<T>(
  source: AsyncIterator<T>,
  most: number,
  stop: () => void,
): AsyncGenerator<T> {
  const ready: T[] = [];
  const state = { isOver: false, failure: null as { error: unknown } | null };
  let changed = (): void => undefined;
  const change = (): Promise<void> =>
    new Promise((resolve) => {
      changed = resolve;
    });
  async function fill(): Promise<void> {
    for (let next = await source.next(); !next.done && !state.isOver; next = await source.next()) {
      ready.push(next.value);
      changed();
      while (ready.length >= most && !state.isOver) await change();
    }
    await source.return?.();
  }
  const filling = fill()
    .catch((error) => Object.assign(state, { failure: { error } }))
    .then(() => {
      state.isOver = true;
      changed();
    });
  try {
    while (ready.length > 0 || !state.isOver) {
      if (ready.length === 0) await change();
      for (const item of ready.splice(0, 1)) {
        changed();
        yield item;
      }
    }
    if (state.failure) throw state.failure.error;
  } finally {
    state.isOver = true;
    stop();
    changed();
    await filling;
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

  /** Returns whether there was enough. */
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
