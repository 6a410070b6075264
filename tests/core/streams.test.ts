import { once } from 'node:events';
import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { AldisError } from '../../core/errors.ts';
import { readAhead } from '../../core/streams.ts';

test('readAhead fetches no more than its limit, and gives what it has before a failure', async () => {
  let fetched = 0;
  async function* source() {
    while (fetched < 5) yield ++fetched;
    throw new AldisError('io', 'The source failed.');
  }
  const items = readAhead(source(), 3, () => undefined);
  for (const value of [1, 2, 3, 4, 5]) {
    expect((await items.next()).value).toBe(value);
    await tick();
    expect(fetched).toBe(Math.min(value + 3, 5));
  }
  await expect(items.next()).rejects.toThrow('The source failed.');
});

test('leaving readAhead stops a source that is waiting, and waits for it to close', async () => {
  const stop = new AbortController();
  const stopped = once(stop.signal, 'abort');
  let isClosed = false;
  async function* source() {
    try {
      yield 1;
      await stopped;
      for (;;) yield 2;
    } finally {
      await tick();
      isClosed = true;
    }
  }
  for await (const _ of readAhead(source(), Number.POSITIVE_INFINITY, () => stop.abort())) break;
  expect(isClosed).toBe(true);
});
