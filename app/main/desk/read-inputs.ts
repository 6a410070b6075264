// Reads whatever the user hands over, in order: images, PDFs, videos, packet files, and folders of them.

import { lstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { AldisError, hasCode, throwIfCancelled } from '../../../core/errors.ts';
import { toAldisError } from '../../../core/failures.ts';
import type { Found, ReadOptions } from '../../../core/station/inbox/found.ts';
import type { Tasks } from '../../../core/station/tasks.ts';
import { ThreadPool } from '../../../core/station/thread-pool.ts';
import type { Chunks } from '../../../core/streams.ts';
import { quote } from '../../../core/text.ts';
import type { Started } from '../carriers/input.ts';
import { isRealFolder, realPath } from '../system/disk/files.ts';
import type { Privacy } from '../system/privacy.ts';
import type { Recognised } from './recognise.ts';
import { recognise } from './recognise.ts';

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** Input that comes from no file. */
export interface InputStream extends Recognised {
  name: string;
  chunks: Chunks;
}

interface Listed {
  path: string;
  /** The user named this very file, rather than a folder that holds it. */
  isNamed: boolean;
  stream?: InputStream;
}

interface Options extends ReadOptions {
  /** What it holds is passed over in the folders that are read. */
  privacy?: Privacy;
}

function* inputsAt(path: string, isNamed: boolean, options: Options): Generator<Listed> {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) {
      for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) => byName(a.name, b.name))) {
        const child = join(path, entry.name);
        const isLink = entry.isSymbolicLink();
        // Following links to folders could go round for ever.
        if (isLink && isRealFolder(realPath(child)))
          options.onNote(`Skipped ${quote(child)}: it is a link to a folder.`);
        else if (
          isLink ? options.privacy?.holds(child) : options.privacy?.isPrivateEntry(child, lstatSync(child))
        )
          options.onNote(`Skipped ${quote(child)}: it is Aldis’s own state.`);
        else yield* inputsAt(child, false, options);
      }
      return;
    }
    if (!stats.isFile() || stats.size === 0)
      throw new AldisError('malformed', stats.isFile() ? 'it is empty' : 'it is not a file');
    yield { path, isNamed };
  } catch (error) {
    report({ path, isNamed }, error, options);
  }
}

function report({ path, isNamed }: Listed, error: unknown, options: ReadOptions): void {
  if (hasCode(error, 'cancelled')) throw error;
  const failure =
    error instanceof AldisError
      ? new AldisError(error.code, `Cannot read ${quote(path)}: ${error.message.replace(/\.$/, '')}.`)
      : toAldisError(error, `read ${quote(path)}`);
  if (isNamed || hasCode(failure, 'missing-tool')) options.onFailure(failure);
  else options.onNote(failure.message.replace('Cannot read', 'Skipped'));
}

export async function* readInputs(
  tasks: Tasks,
  paths: readonly (string | InputStream)[],
  options: Options,
): AsyncGenerator<Found> {
  const listing = paths.flatMap((path): Listed[] =>
    typeof path === 'string'
      ? [...inputsAt(path, true, options)]
      : [{ path: path.name, stream: path, isNamed: true }],
  );
  const leftUnread = new Set<string>();
  async function isSpent(film: string | undefined): Promise<boolean> {
    if (film === undefined) return false;
    if (!leftUnread.has(film) && (await options.hasHadEnough?.(film))) {
      leftUnread.add(film);
      options.onNote(
        `Left the rest of the frames in ${quote(film)} unread, having all of what it was showing.`,
      );
    }
    return leftUnread.has(film);
  }

  const running: (Started & { listed: Listed })[] = [];
  async function* finish(leaveRunning: number): AsyncGenerator<Found> {
    for (const { listed, found } of running.splice(0, running.length - leaveRunning)) {
      const result = await found.catch((error) => report(listed, error, options));
      throwIfCancelled(options.signal);
      if (result && !(await isSpent(result.film))) yield result;
    }
  }

  const pool = new ThreadPool(tasks);
  const filmThread = tasks.newThread();
  try {
    for (const [done, listed] of listing.entries()) {
      const { path, stream } = listed;
      const onShare = (share: number): void =>
        options.onProgress?.({ label: 'Reading', done: done + share, total: listing.length });
      try {
        const { reader, kind } = stream ?? (await recognise(path, pool));
        const film = reader.filmOf?.(path);
        if (await isSpent(film)) continue;
        for await (const { found } of reader.read(
          { path, kind, film, chunks: stream?.chunks },
          { ...options, pool, filmThread, onShare },
        )) {
          // Its failure is reported when its turn comes, or not at all if the caller has stopped by then.
          found.catch(() => undefined);
          running.push({ listed, found });
          yield* finish(pool.size - 1);
          if (leftUnread.has(film ?? '')) break;
        }
      } catch (error) {
        report(listed, error, options);
      }
    }
    yield* finish(0);
  } finally {
    await Promise.all([pool.close(), filmThread.close()]);
  }
}
