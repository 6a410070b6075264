// Imported first by each of the page's scripts, for its effect.
import * as z from 'zod';

// The page's policy forbids the code that zod would otherwise generate.
z.config({ jitless: true });

async function* values<T>(this: ReadableStream<T>, { preventCancel = false } = {}): AsyncGenerator<T> {
  const reader = this.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    if (!preventCancel) await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

// WebKit's streams cannot be looped over.
if (!('values' in ReadableStream.prototype))
  Object.assign(ReadableStream.prototype, { values, [Symbol.asyncIterator]: values });
