import { expect, onTestFinished, test, vi } from 'vitest';
import { PATIENCE_MS, WatchedWorker } from '../../../app/portable/threads/watched-worker.ts';

const TASK = { id: 0, name: 'examineParcel' };

function watched() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const workers = [];
  function create() {
    const worker = { posted: [], isEnded: false };
    workers.push(worker);
    return Object.assign(worker, {
      postMessage: (message) => worker.posted.push(message),
      terminate: () => Object.assign(worker, { isEnded: true }),
    });
  }
  const worker = new WatchedWorker(
    create,
    async (data) => ('ask' in data ? [{ answer: data.ask }, []] : undefined),
    () => {},
  );
  return { worker, workers, says: (data) => workers[0].onmessage({ data }) };
}

test('a worker that falls silent in its first task is replaced, once', async () => {
  const { worker, workers, says } = watched();
  worker.post(TASK);
  for (const data of [
    { ask: 0, service: 'read' },
    { id: 0, progress: {} },
  ]) {
    vi.advanceTimersByTime(PATIENCE_MS - 1);
    await says(data);
  }
  expect(workers.length).toBe(1);
  vi.advanceTimersByTime(5 * PATIENCE_MS);
  expect(workers).toMatchObject([
    { isEnded: true, posted: [TASK, { answer: 0 }] },
    { isEnded: false, posted: [TASK] },
  ]);
});

test('one that is cancelled in its silence is cancelled again, so that it ends', () => {
  const { worker, workers } = watched();
  for (const message of [TASK, { cancel: 0 }]) worker.post(message);
  vi.advanceTimersByTime(PATIENCE_MS);
  expect(workers[1].posted).toEqual([TASK, { cancel: 0 }]);
});

test.each([
  ['has handed files over', ({ says }) => says({ ask: 0, service: 'handOver' })],
  ['has written', ({ says }) => says({ ask: 0, service: 'append' })],
  ['has finished', ({ says }) => says({ id: 0, output: 1 })],
  ['has another behind it', ({ worker }) => worker.post({ ...TASK, id: 1 })],
  ['was ended', ({ worker }) => worker.terminate()],
])('a task that %s is not repeated', async (_, happen) => {
  const all = watched();
  all.worker.post(TASK);
  await happen(all);
  vi.advanceTimersByTime(5 * PATIENCE_MS);
  expect(all.workers.length).toBe(1);
});
