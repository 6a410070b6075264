// The station's two ports with no disk and no threads. Like IndexedDB and web workers, they answer late, and
// share no memory with their caller.
import { concat } from '../../core/bytes.ts';
import { AldisError } from '../../core/errors.ts';
import { toFailure } from '../../core/failures.ts';
import { entriesOf, salvageWith, survey } from '../../core/station/inbox/opening.ts';
import { spoolParcel } from '../../core/station/outbox/spool-task.ts';
import { collect } from '../../core/streams.ts';

const later = (value) =>
  new Promise((resolve) => (Math.random() < 0.1 ? setTimeout : setImmediate)(() => resolve(value)));

export function memoryStorage() {
  const files = new Map();
  let scratches = 0;
  const under = (folder) => [...files.keys()].filter((path) => path.startsWith(`${folder}/`));
  const bytesOf = (path) =>
    files.has(path) ? concat([...files.get(path).parts, new Uint8Array(0)]).slice() : null;
  const put = (path, parts) => later(void files.set(path, { parts, modifiedAt: Date.now() }));
  return {
    read: (path) => later(bytesOf(path)),
    async open(path) {
      const bytes = await later(bytesOf(path));
      if (!bytes) throw new Error(`There is no ${path}.`);
      return (offset, length) => bytes.slice(offset, offset + length);
    },
    write: (path, bytes, options = {}) =>
      options.unlessPresent && files.has(path) ? later() : put(path, [new Uint8Array(bytes)]),
    append: (path, bytes) => put(path, [...(files.get(path)?.parts ?? []), new Uint8Array(bytes)]),
    list: (folder) =>
      later(
        [...new Set(under(folder).map((path) => path.slice(folder.length + 1).split('/')[0]))].filter(
          (name) => !name.startsWith('~'),
        ),
      ),
    stat: (path) =>
      later(files.has(path) ? { size: bytesOf(path).length, modifiedAt: files.get(path).modifiedAt } : null),
    move(from, to) {
      for (const path of under(from)) {
        files.set(to + path.slice(from.length), files.get(path));
        files.delete(path);
      }
      return later();
    },
    remove(path) {
      for (const each of [path, ...under(path)]) files.delete(each);
      return later();
    },
    scratch: (folder) => `${folder}/~${scratches++}`,
    freeBytes: () => later(2 ** 31),
    locate: (path) => path,
  };
}

/** What is saved goes into the map `saved`. */
export function memoryTasks(storage, saved) {
  async function save(request, context, open) {
    const files = new Map();
    const contents = await survey(
      open(),
      request,
      'Saving',
      context,
      async ({ path, content }) => void files.set(path, await collect(content)),
    );
    for (const [path, bytes] of files) saved.set(path, bytes);
    return { ...contents, paths: [...files.keys()], notes: [] };
  }
  const own = {
    spoolParcel: (request, context) => spoolParcel(request, context, null),
    saveParcel: (request, context) => save(request, context, () => entriesOf(request, context)),
    salvageParcel: (request, context) =>
      salvageWith(request, context, (open) => save(request, context, open)),
  };
  function newThread() {
    let queue = Promise.resolve();
    const thread = {
      load: 0,
      run(task, input, { signal = { aborted: false } } = {}) {
        const copy = structuredClone(input);
        thread.load++;
        const done = queue.then(async () => {
          try {
            const run = task.group === 'host' ? own[task.name] : await task.load();
            return await later(structuredClone(await run(copy, { signal, progress() {}, storage, tasks })));
          } catch (error) {
            const { code, message } = toFailure(error);
            throw new AldisError(code, message);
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
