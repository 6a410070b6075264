// Turns what the user chose into entries, in an order that depends on the names alone.
import { sum, utf8 } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { type EntryWithContent, entryFromBytes } from '../../parcel/entry.ts';
import type { Chunks } from '../../streams.ts';
import { quote } from '../../text.ts';
import type { Storage } from '../storage.ts';
import { type EncryptedFile, type Extent, openEncrypted } from './encrypted-file.ts';

/** A file, or a folder if it has no extents. Its path starts with its source's name. */
export interface BufferedEntry {
  path: string;
  mtime: number;
  extents: Extent[] | null;
}

/** Content that came from a stream or a browser, and is buffered in an encrypted scratch file. */
export interface BufferedSource {
  name: string;
  file: EncryptedFile;
  entries: BufferedEntry[];
}

/** `path` is one of the user's own files or folders, which only the host can read. */
export type Source = { path: string } | { name: string; bytes: Uint8Array } | BufferedSource;

export interface HostFiles {
  /** The name that the file or folder has in the parcel. */
  nameOf(path: string): string;
  /** The absolute path for "Send again". A host whose paths are temporary leaves this out. */
  lastingPathOf?(path: string): string;
  walk(path: string, name: string, onNote?: (note: string) => void): Iterable<EntryWithContent>;
}

export function nameOf(source: Source, files: HostFiles): string {
  return 'path' in source ? files.nameOf(source.path) : source.name;
}

function byBytes(a: Uint8Array, b: Uint8Array): number {
  const differs = a.findIndex((byte, i) => byte !== b[i]);
  return differs < 0 || differs >= b.length ? a.length - b.length : a[differs] - b[differs];
}

/** Sorts by the bytes of each path, with each folder's contents straight after the folder. */
export function inWalkOrder<T>(items: readonly T[], pathOf: (item: T) => string): T[] {
  const keyed = items.map((item) => ({ item, key: utf8(pathOf(item).replaceAll('/', '\0')) }));
  return keyed.sort((a, b) => byBytes(a.key, b.key)).map(({ item }) => item);
}

/** A file, or a folder if it has no size. The original's permissions are unknown, so only the owner gets any. */
export function privateEntry(
  path: string,
  mtime: number,
  size: number | null,
  content: Chunks,
): EntryWithContent {
  const shape =
    size === null ? ({ type: 'directory', mode: 0o700 } as const) : ({ type: 'file', mode: 0o600 } as const);
  return { path, mtime, size: size ?? 0, target: '', ...shape, content };
}

async function* bufferedEntries(
  storage: Storage,
  { file, entries }: BufferedSource,
): AsyncGenerator<EntryWithContent> {
  let read: ((extent: Extent) => Uint8Array) | undefined;
  async function* contentOf(extents: Extent[]): AsyncGenerator<Uint8Array> {
    for (const extent of extents) {
      read ??= await openEncrypted(storage, file);
      yield read(extent);
    }
  }
  for (const { path, mtime, extents } of inWalkOrder(entries, (entry) => entry.path)) {
    const size = extents && sum(extents.map(({ length }) => length));
    yield privateEntry(path, mtime, size, contentOf(extents ?? []));
  }
}

export async function* walkSources(
  sources: readonly Source[],
  storage: Storage,
  files: HostFiles,
  onNote?: (note: string) => void,
): AsyncGenerator<EntryWithContent> {
  let previous: string | undefined;
  for (const source of inWalkOrder(sources, (each) => nameOf(each, files))) {
    const name = nameOf(source, files);
    if (name === '')
      throw new AldisError(
        'usage',
        'The root of a disk has no name to arrive under. Send the folders in it.',
      );
    if (name === previous)
      throw new AldisError(
        'usage',
        `Two of the paths are named ${quote(name)}, and would arrive as one. Rename one, or send the folder that holds both.`,
      );
    previous = name;
    if ('bytes' in source) yield entryFromBytes(name, source.bytes);
    else if ('entries' in source) yield* bufferedEntries(storage, source);
    else yield* files.walk(source.path, name, onNote);
  }
}
