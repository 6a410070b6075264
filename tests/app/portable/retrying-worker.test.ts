import { expect, onTestFinished, test, vi } from 'vitest';
import { MAX_SILENCE_MS, RetryingWorker } from '../../../app/portable/threads/retrying-worker.ts';
import { onDiagnostic } from '../../../core/diagnostics.ts';

const TASK = { call: 0, method: 'station.examineParcel', params: { input: 'a secret' } };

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
  const worker = new RetryingWorker(
    create,
    (each) => (data) => 'call' in data && each.postMessage({ id: data.call }),
    () => {},
  );
  return { worker, workers, says: (data) => workers[0].onmessage({ data }) };
}

test('a worker that falls silent in its first task is replaced, once, and that is recorded', async () => {
  const recorded = [];
  onTestFinished(onDiagnostic((diagnostic) => recorded.push(diagnostic)));
  const { worker, workers, says } = watched();
  worker.post(TASK);
  for (const data of [
    { call: 0, method: 'read' },
    { id: 0, progress: {} },
  ]) {
    vi.advanceTimersByTime(MAX_SILENCE_MS - 1);
    await says(data);
  }
  expect(workers.length).toBe(1);
  vi.advanceTimersByTime(5 * MAX_SILENCE_MS);
  expect(workers).toMatchObject([
    { isEnded: true, posted: [TASK, { id: 0 }] },
    { isEnded: false, posted: [TASK] },
  ]);
  expect(recorded).toEqual([
    {
      kind: 'retry',
      details:
        'A worker was silent for 40 s in station.examineParcel, and was replaced. It last sent: progress.',
    },
  ]);
});

test('one that is cancelled in its silence is cancelled again, so that it ends', () => {
  const { worker, workers } = watched();
  for (const message of [TASK, { cancel: 0 }]) worker.post(message);
  vi.advanceTimersByTime(MAX_SILENCE_MS);
  expect(workers[1].posted).toEqual([TASK, { cancel: 0 }]);
});

test.each([
  ['has handed files over', ({ says }) => says({ call: 0, method: 'saveEntries' })],
  ['has written', ({ says }) => says({ call: 0, method: 'append' })],
  ['has finished', ({ says }) => says({ id: 0, result: 1 })],
  ['has another behind it', ({ worker }) => worker.post({ ...TASK, call: 1 })],
  ['was ended', ({ worker }) => worker.terminate()],
])('a task that %s is not repeated', async (_, happen) => {
  const all = watched();
  all.worker.post(TASK);
  await happen(all);
  vi.advanceTimersByTime(5 * MAX_SILENCE_MS);
  expect(all.workers.length).toBe(1);
});
