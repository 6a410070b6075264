import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { AldisError } from '../../../core/errors.ts';
import { runTogether, Wakeup } from '../../../core/net/loops.ts';

const never = new AbortController().signal;
const endsSoon = (waiting) => Promise.race([waiting.then(() => true), sleep(50, false)]);

test('a wake that comes before the wait ends that wait, and no later one', async () => {
  const wakeup = new Wakeup();
  wakeup.wake();
  wakeup.wake();
  await wakeup.wait(never);
  const waiting = wakeup.wait(never);
  expect(await endsSoon(waiting)).toBe(false);
  wakeup.wake();
  await waiting;
});

test('a wait ends at the earliest deadline, but no sooner than the least interval allows', async () => {
  const [wakeup, began] = [new Wakeup(60), performance.now()];
  for (const ms of [1e9, 30, 2e9]) wakeup.wakeAt(began + ms);
  await wakeup.wait(never);
  expect(performance.now() - began).toBeGreaterThanOrEqual(30);
  wakeup.wake();
  await wakeup.wait(never);
  expect(performance.now() - began).toBeGreaterThanOrEqual(90);
});

test('a failure or a cancellation ends a wait', async () => {
  const [wakeup, stop] = [new Wakeup(), new AbortController()];
  const cancelled = wakeup.wait(stop.signal);
  stop.abort();
  await expect(cancelled).rejects.toMatchObject({ code: 'cancelled' });
  const failed = wakeup.wait(never);
  wakeup.fail(new AldisError('io', 'full'));
  await expect(failed).rejects.toThrow('full');
});

test('one loop’s failure stops the rest, and of the errors raised while stopping only a bug is thrown', async () => {
  const failOnStop = (error) => (signal) => new Wakeup().wait(signal).catch(() => Promise.reject(error));
  const [first, second] = ['first', 'second'].map((message) => new AldisError('io', message));
  await expect(runTogether(never, [failOnStop(second), () => Promise.reject(first)])).rejects.toBe(first);
  await expect(runTogether(AbortSignal.abort(), [failOnStop(second)])).resolves.toBeUndefined();
  await expect(runTogether(AbortSignal.abort(), [failOnStop(new TypeError('bug'))])).rejects.toThrow('bug');
});
