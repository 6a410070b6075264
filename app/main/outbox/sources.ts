// Turns what the user chose into entries, in an order that depends on the names alone.
import * as fs from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { type Entry, type EntryWithContent, entryFromBytes } from '../../../core/parcel/entry.ts';
import { quote } from '../../../core/text.ts';
import { fileChunks } from '../disk.ts';
import { systemCode, toAldisError } from '../failures.ts';

/** A path on disk, bytes under a name, or a file that holds what came from a stream. */
export type Source =
  { path: string } | { name: string; bytes: Uint8Array } | { name: string; capturedAt: string };

export interface WalkOptions {
  /** Aldis's own state, which must not be swept up with a folder that holds it. */
  home: string;
  onSkip?: (note: string) => void;
}

export function nameOf(source: Source): string {
  return 'path' in source ? basename(resolve(source.path)) : source.name;
}

export function* walkSources(sources: readonly Source[], options: WalkOptions): Generator<EntryWithContent> {
  // By inode, since links can give the same folder many paths.
  const privateFolders = [options.home, join(options.home, 'keys')].flatMap((path) => idOf(path) ?? []);
  const sorted = sources.toSorted((a, b) => Buffer.compare(Buffer.from(nameOf(a)), Buffer.from(nameOf(b))));
  for (const [i, source] of sorted.entries()) {
    const name = nameOf(source);
    if (name === '')
      throw new AldisError(
        'usage',
        'The root of a disk has no name to arrive under. Send the folders in it.',
      );
    if (i > 0 && name === nameOf(sorted[i - 1])) {
      throw new AldisError(
        'usage',
        `Two of the paths are named ${quote(name)}, and would arrive as one. Rename one, or send the folder that holds both.`,
      );
    }
    if ('bytes' in source) yield entryFromBytes(name, source.bytes);
    else if ('capturedAt' in source) {
      const { size } = fs.statSync(source.capturedAt);
      yield { ...entryFromBytes(name, new Uint8Array(0)), size, content: fileChunks(source.capturedAt) };
    } else {
      // A link that the user names is followed; links found inside a folder are sent as links.
      const stats = reading(source.path, () => fs.statSync(source.path));
      if (!stats.isFile() && !stats.isDirectory()) {
        throw new AldisError(
          'usage',
          `${quote(source.path)} is not a file or a folder. To send a stream, pipe it to “-”.`,
        );
      }
      yield* walk(resolve(source.path), name, stats, { ...options, privateFolders });
    }
  }
}

/** Windows knows only "read-only", and shows the rest as open to all, with no search bits on folders. */
function portableMode(stats: fs.Stats): number {
  if (process.platform !== 'win32') return stats.mode & 0o777;
  return stats.isDirectory() ? 0o755 : stats.mode & 0o644;
}

/** In whole numbers: Windows's file ids are too long for a double, which would take neighbours for one another. */
function idOf(path: string): string | null {
  const stats = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats ? `${stats.dev} ${stats.ino}` : null;
}

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw toAldisError(error, `read ${quote(path)}`);
  }
}

function* walk(
  location: string,
  path: string,
  stats: fs.Stats,
  options: WalkOptions & { privateFolders: string[] },
): Generator<EntryWithContent> {
  const entry: Entry = {
    path,
    type: 'file',
    mode: portableMode(stats),
    mtime: Math.floor(stats.mtimeMs / 1000),
    size: 0,
    target: '',
  };
  if (stats.isFile()) yield { ...entry, size: stats.size, content: unchangedContent(location, stats) };
  else if (stats.isSymbolicLink()) {
    const target = reading(location, () => fs.readlinkSync(location));
    yield {
      ...entry,
      type: 'symlink',
      target: process.platform === 'win32' ? target.replaceAll('\\', '/') : target,
      content: [],
    };
  } else if (!stats.isDirectory())
    options.onSkip?.(`Left out ${quote(path)}: it is a device, pipe or socket.`);
  else if (options.privateFolders.includes(idOf(location) ?? ''))
    options.onSkip?.(`Left out ${quote(path)}: it holds your private key and Aldis’s own state.`);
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
    yield* fileChunks(location);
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
