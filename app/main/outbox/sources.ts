// Turns what the user chose into entries, in an order that depends on the names alone.

import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fromUtf8, sum } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { type Entry, type EntryWithContent, entryFromBytes } from '../../../core/parcel/entry.ts';
import { linkStaysInside } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import { fileChunks, isRealFolder, realPath } from '../disk.ts';
import { systemCode, toAldisError } from '../failures.ts';
import { Privacy } from '../privacy.ts';
import { type Extent, readExtent, type SealedFile } from './sealed-file.ts';

/** A file, or a folder if it has no extents. Its path starts with its source's name. */
export interface HeldEntry {
  path: string;
  mtime: number;
  extents: Extent[] | null;
}

/** What came from a stream or a browser, and has no file of its own. */
export interface HeldSource {
  name: string;
  file: SealedFile;
  entries: HeldEntry[];
}

export type Source = { path: string } | { name: string; bytes: Uint8Array } | HeldSource;

export interface WalkOptions {
  /** Aldis's own state, which is never sent. */
  home: string;
  /** Further files that are never sent. */
  withheld?: string[];
  onNote?: (note: string) => void;
}

export function nameOf(source: Source): string {
  return 'path' in source ? basename(resolve(source.path)) : source.name;
}

export function* walkSources(sources: readonly Source[], options: WalkOptions): Generator<EntryWithContent> {
  const privacy = new Privacy(options.home, options.withheld);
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
    else if ('entries' in source) yield* heldEntries(source);
    else {
      privacy.refuse(source.path);
      // A link that the user names is followed; links found inside a folder are sent as links.
      const stats = reading(source.path, () => fs.statSync(source.path));
      if (!stats.isFile() && !stats.isDirectory()) {
        throw new AldisError(
          'usage',
          `${quote(source.path)} is not a file or a folder. To send a stream, pipe it to “-”.`,
        );
      }
      yield* walk(realPath(source.path), name, stats, { ...options, privacy });
    }
  }
}

/** Windows knows only "read-only", and shows the rest as open to all, with no search bits on folders. */
function portableMode(stats: fs.Stats): number {
  if (process.platform !== 'win32') return stats.mode & 0o777;
  return stats.isDirectory() ? 0o755 : stats.mode & 0o644;
}

/** Nothing says who could read the originals, so they arrive private. */
function* heldEntries({ file, entries }: HeldSource): Generator<EntryWithContent> {
  function* contentOf(extents: Extent[]): Generator<Uint8Array> {
    for (const extent of extents) yield readExtent(file, extent);
  }
  // As a walk would find them: each folder's contents straight after it.
  const keyed = entries.map((entry) => ({ entry, key: Buffer.from(entry.path.replaceAll('/', '\0')) }));
  for (const {
    entry: { path, mtime, extents },
  } of keyed.sort((a, b) => Buffer.compare(a.key, b.key))) {
    const shape = extents
      ? ({ type: 'file', mode: 0o600 } as const)
      : ({ type: 'directory', mode: 0o700 } as const);
    const size = sum((extents ?? []).map(({ length }) => length));
    yield { path, mtime, size, target: '', ...shape, content: contentOf(extents ?? []) };
  }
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
  options: WalkOptions & { privacy: Privacy },
): Generator<EntryWithContent> {
  const entry: Entry = {
    path,
    type: 'file',
    mode: portableMode(stats),
    mtime: Math.floor(stats.mtimeMs / 1000),
    size: 0,
    target: '',
  };
  if (options.privacy.isPrivateEntry(location, stats))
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
