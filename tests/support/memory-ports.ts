// The station's Storage and Tasks ports, with no disk and no threads. Like IndexedDB and web workers, both answer
// asynchronously and share no memory with their caller.

import { MemoryStorage } from '../../app/portable/storage/memory-storage.ts';
import { fromFailure, toFailure } from '../../core/failures.ts';
import { entriesOf, forEachEntry, salvageWith } from '../../core/station/inbox/opening.ts';
import { spoolParcel } from '../../core/station/outbox/spool-task.ts';
import { defineTasks } from '../../core/station/tasks.ts';
import { collect } from '../../core/streams.ts';

const later = (value) =>
  new Promise((resolve) => (Math.random() < 0.1 ? setTimeout : setImmediate)(() => resolve(value)));

export function memoryStorage() {
  const storage = new MemoryStorage();
  for (const name of ['read', 'write', 'append', 'list', 'stat', 'move', 'remove', 'freeBytes']) {
    const atOnce = storage[name].bind(storage);
    storage[name] = (...args) => atOnce(...args).then(later);
  }
  return storage;
}

/** Saved files go into the map `saved`, by path. */
export function memoryHostTasks(saved) {
  async function save(request, context, open) {
    const files = new Map();
    const contents = await forEachEntry(
      open(),
      request,
      'Saving',
      context,
      async ({ path, content }) => void files.set(path, await collect(content)),
    );
    for (const [path, bytes] of files) saved.set(path, bytes);
    return { ...contents, paths: [...files.keys()], notes: [] };
  }
  return defineTasks('host', {
    spoolParcel: async () => (request, context) => spoolParcel(request, context, null),
    saveParcel: async () => (request, context) => save(request, context, () => entriesOf(request, context)),
    salvageParcel: async () => (request, context) =>
      salvageWith(request, context, (open) => save(request, context, open)),
  });
}

export function memoryTasks(storage) {
  function newThread() {
    let queue = Promise.resolve();
    const thread = {
      load: 0,
      run(task, input, { signal = { aborted: false } } = {}) {
        const copy = structuredClone(input);
        thread.load++;
        const done = queue.then(async () => {
          try {
            const run = await task.load();
            return await later(structuredClone(await run(copy, { signal, progress() {}, storage, tasks })));
          } catch (error) {
            throw fromFailure(toFailure(error));
          } finally {
            thread.load--;
          }
        });
        queue = done.catch(() => undefined);
        return done;
      },
      warmUp() {},
      async close() {},
    };
    return thread;
  }
  const tasks = { cores: 2, newThread };
  return tasks;
}
