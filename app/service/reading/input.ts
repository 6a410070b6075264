// The interface through which a carrier recognises and reads its kinds of input file.

import type { Reading } from '../../../core/qr/image.ts';
import type { Tasks } from '../../../core/station/tasks.ts';
import type { ThreadPool } from '../../../core/station/thread-pool.ts';
import type { Chunks } from '../../../core/streams.ts';
import { quote } from '../../../core/text.ts';
import { type InputPart, packetsInPicture, type ReadOptions } from './input-part.ts';

export interface InputContent {
  /** The size in bytes, or 0 for a stream. */
  size: number;
  /** The start of the content: at least `SNIFF_BYTES`, unless the content is shorter. */
  start(): Uint8Array | Promise<Uint8Array>;
  /** With `buffers`, a chunk's memory may be used again once that many more have been read. */
  chunks(buffers?: number): Chunks;
  /** The whole content. Set for a member of an archive, which has no file of its own. */
  bytes?: Uint8Array;
}

/** Enough to find a packet behind a damaged start. */
export const SNIFF_BYTES = 2 ** 16;

export interface Input {
  path: string;
  content: InputContent;
  kind: string;
  /** The video, or the folder of frames, that this input is part of. */
  film?: string;
}

/** The result of reading one page or frame. */
export interface PageResult extends Pick<InputPart, 'hidden' | 'fidelity'> {
  reading: Reading;
  /** Why the page could not be read, worded to follow the file's name. */
  advice?: string | null;
}

export const CUT_SHORT_ADVICE =
  'is cut short or damaged: the file lacks part of its picture. Copy or scan it again.';

export interface ReadContext extends ReadOptions {
  /** Threads for reading pages, which can be done in any order. */
  pool: ThreadPool;
  /** For a reader that needs threads of its own. */
  tasks: Tasks;
  /** All the readers, so that an archive's reader can pass its members to them. */
  readers: InputReader[];
  /** Reports how much of this input has been read, from 0 to 1. */
  onFraction(fraction: number): void;
}

/** A part that is still being read. The promise is wrapped, since an async generator would await a bare one. */
export interface PendingPart {
  /** The path of the archive member that the part comes from, if any. */
  member?: string;
  found: Promise<InputPart>;
}

/** The `by…` methods each return the file's kind if they recognise it. They are tried in this order, on all readers. */
export interface InputReader {
  /** Completes "It is not …". Omitted for a kind of file that is recognised only to explain why it cannot be received. */
  description?: string;
  /** `extension` is in lower case, with its dot. */
  byName?(extension: string): string | undefined;
  /** `start` is the first 16 bytes, in hex. */
  bySignature?(start: string): string | undefined;
  byContent?(start: Uint8Array): string | undefined;
  /** For a format with no magic number, which has to be parsed on a thread to be recognised. */
  byParsing?(path: string, pool: ThreadPool): Promise<string | undefined>;
  /** Whether the reader can work from `content.bytes`, and so can read a member of an archive. */
  readsMemory?: boolean;
  /** The film that a file is, or is part of. */
  filmOf?(path: string): string | undefined;
  read(input: Input, context: ReadContext): AsyncIterable<PendingPart>;
}

export function quotedName(path: string): string {
  return quote(path.replace(/.*[\\/]/s, ''));
}

export function inputPartOf({ path, film, kind }: Input, index: number, result: PageResult): InputPart {
  const page = index > 0 ? `Page ${index + 1} of ` : '';
  const advice = result.advice && `${page}${quotedName(path)} ${result.advice}`;
  return { path, film, kind, index, ...result, advice, packets: packetsInPicture(result) };
}

export async function* queuePages(
  input: Input,
  pages: number,
  { onFraction }: ReadContext,
  read: (page: number) => Promise<PageResult>,
): AsyncGenerator<PendingPart> {
  for (let page = 0; page < pages; page++) {
    onFraction(page / pages);
    yield { found: read(page).then((result) => inputPartOf(input, page, result)) };
  }
}

export type InputFormat = Omit<InputReader, 'read'>;
