// Packs the files and folders that the user chose, in an order that depends on the names alone.
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { systemCode, toAldisError } from '../../../core/failures.ts';
import type { Entry, EntryWithContent } from '../../../core/parcel/entry.ts';
import { linkStaysInside } from '../../../core/parcel/names.ts';
import type { HostFiles } from '../../../core/station/outbox/sources.ts';
import type { SpooledParcel } from '../../../core/station/outbox/spool.ts';
import { type SpoolRequest, spoolParcel } from '../../../core/station/outbox/spool-task.ts';
import type { TaskContext } from '../../../core/station/tasks.ts';
import { quote } from '../../../core/text.ts';
import { fileChunks, isRealFolder, realPath, tryTo } from './disk/files.ts';
import { homeOf } from './disk-storage.ts';
import { PrivatePaths } from './private-paths.ts';

interface WalkOptions {
  privatePaths: PrivatePaths;
  onNote?: (note: string) => void;
}

/** Nothing in `home`, and nothing `withheld`, is ever sent. */
export function filesOnDisk(home: string, withheld?: string[]): HostFiles {
  const privatePaths = new PrivatePaths(home, withheld);
  return {
    nameOf: (path) => basename(resolve(path)),
    lastingPathOf: (path) => resolve(path),
    walk(path, name, onNote) {
      privatePaths.requireNotPrivate(path);
      // A link that the user names is followed; links found inside a folder are sent as links.
      const stats = reading(path, () => fs.statSync(path));
      if (!stats.isFile() && !stats.isDirectory())
        throw new AldisError(
          'usage',
          `${quote(path)} is not a file or a folder. To send a stream, pipe it to “-”.`,
        );
      return walk(realPath(path), name, stats, { onNote, privatePaths });
    },
  };
}

/** Windows has only a read-only flag. Node reports everything as open to all, with no search bits on folders. */
function portableMode(stats: fs.Stats): number {
  if (process.platform !== 'win32') return stats.mode & 0o777;
  return stats.isDirectory() ? 0o755 : stats.mode & 0o644;
}

function linkTarget(location: string, path: string, onNote: WalkOptions['onNote']): string {
  const text = fromUtf8(reading(location, () => fs.readlinkSync(location, 'buffer')));
  if (text === null)
    throw new AldisError(
      'malformed',
      `The target of the link ${quote(location)} is not UTF-8. Change it, or move it away, first.`,
    );
  const target = process.platform === 'win32' ? text.replaceAll('\\', '/') : text;
  const isFolder = (inner: string): boolean => isRealFolder(join(dirname(location), inner));
  if (onNote && !linkStaysInside(target, path.split('/').length - 2, isFolder))
    onNote(
      `The receiver will leave out ${quote(path)}: it links to ${quote(target)}, which may lead outside what is sent.`,
    );
  return target;
}

function reading<T>(path: string, read: () => T): T {
  return tryTo(`read ${quote(path)}`, read);
}

function* walk(
  location: string,
  path: string,
  stats: fs.Stats,
  options: WalkOptions,
): Generator<EntryWithContent> {
  const entry: Entry = {
    path,
    type: 'file',
    mode: portableMode(stats),
    mtime: Math.floor(stats.mtimeMs / 1000),
    size: 0,
    target: '',
  };
  if (options.privatePaths.isPrivateEntry(location, stats))
    options.onNote?.(`Left out ${quote(path)}: it holds your private key or Aldis’s own state.`);
  else if (stats.isFile()) yield { ...entry, size: stats.size, content: unchangedContent(location, stats) };
  else if (stats.isSymbolicLink())
    yield { ...entry, type: 'symlink', target: linkTarget(location, path, options.onNote), content: [] };
  else if (!stats.isDirectory()) options.onNote?.(`Left out ${quote(path)}: it is a device, pipe or socket.`);
  else {
    yield { ...entry, type: 'directory', content: [] };
    for (const rawName of reading(location, () => fs.readdirSync(location, 'buffer')).sort(Buffer.compare)) {
      const name = fromUtf8(rawName);
      if (name === null) {
        throw new AldisError(
          'malformed',
          `The name of ${quote(join(location, rawName.toString()))} is not UTF-8. Rename it first.`,
        );
      }
      const child = join(location, name);
      yield* walk(
        child,
        `${path}/${name}`,
        reading(child, () => fs.lstatSync(child)),
        options,
      );
    }
  }
}

function* unchangedContent(location: string, before: fs.Stats): Generator<Uint8Array> {
  let after: fs.Stats;
  try {
    // One buffer is enough, because the consumer finishes with each chunk before it asks for the next.
    yield* fileChunks(location, 1);
    after = fs.statSync(location);
  } catch (error) {
    if (systemCode(error) === 'ENOENT')
      throw new AldisError('io', `${quote(location)} vanished while it was being read.`);
    throw toAldisError(error, `read ${quote(location)}`);
  }
  if (
    after.size !== before.size ||
    after.mtimeMs !== before.mtimeMs ||
    after.ctimeMs !== before.ctimeMs ||
    after.ino !== before.ino
  ) {
    throw new AldisError(
      'io',
      `${quote(location)} changed while it was being read. Send it again once it is at rest.`,
    );
  }
}

export function spoolFromDisk(request: SpoolRequest, context: TaskContext): Promise<SpooledParcel> {
  return spoolParcel(request, context, filesOnDisk(homeOf(context), request.withheld));
}
