// Reads the user's input files in order, each with the reader of the carrier that recognises it.

import { hasCode, throwIfCancelled } from '../../../core/errors.ts';
import { toAldisError } from '../../../core/failures.ts';
import { reworded } from '../../../core/input-errors.ts';
import type { Tasks } from '../../../core/station/tasks.ts';
import { ThreadPool } from '../../../core/station/thread-pool.ts';
import { quote } from '../../../core/text.ts';
import { findReader } from './find-reader.ts';
import type { InputContent, InputReader, PendingPart } from './input.ts';
import type { InputPart, ReadOptions } from './input-part.ts';

let collator: Intl.Collator | undefined;

/** Natural sort order. The collator is made on first use, since loading its data noticeably slows a short command. */
export function compareNames(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b);
}

export interface ListedFile {
  path: string;
  content: InputContent;
  /** The user named this very file, rather than a folder that holds it. */
  isNamed: boolean;
}

export function reportUnreadable(
  { path, isNamed }: Omit<ListedFile, 'content'>,
  error: unknown,
  options: ReadOptions,
): void {
  if (hasCode(error, 'cancelled')) throw error;
  const doing = `read ${quote(path)}`;
  const failure = toAldisError(
    reworded(error, (message) => `Cannot ${doing}: ${message.replace(/\.$/, '')}.`),
    doing,
  );
  if (isNamed || hasCode(failure, 'missing-tool', 'internal')) options.onFailure(failure);
  else options.onNote(failure.message.replace('Cannot read', 'Skipped'));
}

export async function* readFiles(
  tasks: Tasks,
  readers: InputReader[],
  listing: ListedFile[],
  options: ReadOptions,
): AsyncGenerator<InputPart> {
  const leftUnread = new Set<string>();
  async function isFilmDone(film: string | undefined): Promise<boolean> {
    if (film === undefined) return false;
    if (!leftUnread.has(film) && (await options.canSkipRest?.(film))) {
      leftUnread.add(film);
      options.onNote(
        `Left the rest of the frames in ${quote(film)} unread, having all of what it was showing.`,
      );
    }
    return leftUnread.has(film);
  }

  const running: (PendingPart & { listed: ListedFile })[] = [];
  async function* finish(leaveRunning: number): AsyncGenerator<InputPart> {
    for (const { listed, found } of running.splice(0, running.length - leaveRunning)) {
      const result = await found.catch((error) => reportUnreadable(listed, error, options));
      throwIfCancelled(options.signal);
      if (result && !(await isFilmDone(result.film))) yield result;
    }
  }

  const pool = new ThreadPool(tasks);
  try {
    for (const [done, listed] of listing.entries()) {
      const { path, content } = listed;
      const onFraction = (fraction: number): void =>
        options.onProgress?.({ label: 'Reading', done: done + fraction, total: listing.length });
      try {
        const { reader, kind } = await findReader(readers, path, content, pool);
        const film = reader.filmOf?.(path);
        if (await isFilmDone(film)) continue;
        for await (const { found, member } of reader.read(
          { path, kind, film, content },
          { ...options, pool, tasks, readers, onFraction },
        )) {
          // Prevents an unhandled rejection. `finish` reports the error later, unless the caller has stopped by then.
          found.catch(() => undefined);
          running.push({ listed: member ? { ...listed, path: member, isNamed: false } : listed, found });
          yield* finish(pool.size - 1);
          if (leftUnread.has(film ?? '')) break;
        }
      } catch (error) {
        reportUnreadable(listed, error, options);
      }
    }
    yield* finish(0);
  } finally {
    await pool.close();
  }
}
