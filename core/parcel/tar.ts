// The tar stream: docs/format.md, section 3.
import { createTarDecoder, createTarPacker, type TarHeader } from 'modern-tar';
import { concat, roundUp } from '../bytes.ts';
import { AldisError, messageOf } from '../errors.ts';
import { isRejectedInput } from '../input-errors.ts';
import { ChunkReader, type Chunks, isSourceError, toReadable } from '../streams.ts';
import { quote } from '../text.ts';
import type { Entry, EntryWithContent } from './entry.ts';

export const TAR_BLOCK_BYTES = 512;
export const END_OF_ARCHIVE_BYTES = 2 * TAR_BLOCK_BYTES;
const PAX_TYPE = 'x'.charCodeAt(0);
const NON_ASCII = /[^ -~]/;

/** The header depends only on the entry, with no owner or current time, so a receiver can rebuild it from the index. */
export async function tarHeaderOf(entry: Entry): Promise<Uint8Array> {
  if (entry.type === 'other') throw new TypeError(`${entry.path} is not a file, directory or link`);
  const name = entry.type === 'directory' ? `${entry.path}/` : entry.path;
  const mtime = new Date(entry.mtime * 1000);
  if (Number.isNaN(mtime.getTime()))
    throw new AldisError('malformed', `The modification time of ${quote(entry.path)} is out of range.`);
  const { readable, controller } = createTarPacker();
  controller.add({
    name,
    type: entry.type,
    mode: entry.mode,
    mtime,
    size: entry.size,
    linkname: entry.target,
    // Only pax fields are defined to be UTF-8.
    pax: {
      ...(NON_ASCII.test(name) && { path: name }),
      ...(NON_ASCII.test(entry.target) && { linkpath: entry.target }),
    },
  });
  const reader = new ChunkReader(readable);
  const first = await reader.read(TAR_BLOCK_BYTES);
  if (first[156] !== PAX_TYPE) return first;
  const paxBytes = Number.parseInt(String.fromCharCode(...first.subarray(124, 135)), 8);
  return concat([first, await reader.read(roundUp(paxBytes, TAR_BLOCK_BYTES) + TAR_BLOCK_BYTES)]);
}

/** `onEntry` is called with the offset in the stream at which each entry's content starts. */
export async function* writeTar(
  entries: Iterable<EntryWithContent> | AsyncIterable<EntryWithContent>,
  onEntry?: (entry: Entry, contentOffset: number) => void | Promise<void>,
): AsyncGenerator<Uint8Array> {
  let offset = 0;
  for await (const entry of entries) {
    const header = await tarHeaderOf(entry);
    await onEntry?.(entry, offset + header.length);
    yield header;
    let size = 0;
    for await (const chunk of entry.content) {
      size += chunk.length;
      if (size > entry.size) break;
      yield chunk;
    }
    if (size !== entry.size)
      throw new AldisError('io', `${quote(entry.path)} changed size while it was being read.`);
    yield new Uint8Array(roundUp(size, TAR_BLOCK_BYTES) - size);
    offset += header.length + roundUp(size, TAR_BLOCK_BYTES);
  }
  yield new Uint8Array(END_OF_ARCHIVE_BYTES);
}

function entryOf({ name, type, mode, mtime, size, linkname }: TarHeader): Entry {
  return {
    path: name.replace(/(?<=[^/])\/+$/, ''),
    type: type === 'file' || type === 'directory' || type === 'symlink' ? type : 'other',
    mode: mode ?? 0o644,
    mtime: Math.floor((mtime?.getTime() || 0) / 1000),
    size,
    target: type === 'symlink' ? (linkname ?? '') : '',
  };
}

/** Entries come in order; content that is not read before the next entry is skipped. */
export async function* readTar(stream: Chunks): AsyncGenerator<EntryWithContent> {
  try {
    const decoder = createTarDecoder({ strict: true });
    for await (const { header, body } of toReadable(stream).pipeThrough(decoder)) {
      yield { ...entryOf(header), content: contentOf(body) };
      // Unread content is drained, not cancelled: the decoder reads ahead, so cancelling would cut off the next entry.
      for await (const _skipped of body);
    }
  } catch (error) {
    throw asTarError(error);
  }
}

async function* contentOf(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* body.values({ preventCancel: true });
  } catch (error) {
    throw asTarError(error);
  }
}

function asTarError(error: unknown): unknown {
  if (isSourceError(error) || !isRejectedInput(error)) return error;
  return new AldisError('malformed', `The transfer's tar stream is malformed: ${messageOf(error)}`);
}
