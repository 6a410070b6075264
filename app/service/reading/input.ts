// How a carrier recognises its files among those that a user hands over, and reads them.

import type { Reading } from '../../../core/qr/image.ts';
import type { Found, ReadOptions } from '../../../core/station/inbox/found.ts';
import { packetsSeen } from '../../../core/station/inbox/found.ts';
import type { Tasks } from '../../../core/station/tasks.ts';
import type { ThreadPool } from '../../../core/station/thread-pool.ts';
import type { Chunks } from '../../../core/streams.ts';
import { quote } from '../../../core/text.ts';

export interface Content {
  /** 0 for a stream. */
  size: number;
  /** As much of `SNIFF_BYTES` as it has. */
  start(): Uint8Array | Promise<Uint8Array>;
  /** With `buffers`, a chunk's memory may be used again once that many more have been read. */
  chunks(buffers?: number): Chunks;
  /** All of it, for what came out of an archive and has no file of its own. */
  bytes?: Uint8Array;
}

/** Enough to find a packet behind a damaged start. */
export const SNIFF_BYTES = 2 ** 16;

export interface Input {
  path: string;
  content: Content;
  kind: string;
  /** The video, or the folder of frames, that it is part of. */
  film?: string;
}

/** What one page or frame shows. */
export interface Seen extends Pick<Found, 'hidden' | 'fidelity'> {
  reading: Reading;
  /** Why a page could not be read, to follow its name. */
  advice?: string | null;
}

export const CUT_SHORT =
  'is cut short or damaged: the file lacks part of its picture. Copy or scan it again.';

export interface ReadContext extends ReadOptions {
  /** For pages, which can be read in any order. */
  pool: ThreadPool;
  /** For a reader that needs threads of its own. */
  tasks: Tasks;
  /** For an archive's reader, to hand its files on. */
  readers: InputReader[];
  /** Reports how much of this input has been read, from 0 to 1. */
  onShare(share: number): void;
}

/** Work that has started. It is wrapped, so that a generator can hand it on without waiting for it. */
export interface Started {
  /** Set when it is not the file that was given, but one inside it. */
  member?: string;
  found: Promise<Found>;
}

/** The ways of knowing a file are tried in this order, each for all readers. They return its kind. */
export interface InputReader {
  /** Completes "It is not …". Left out by a reader that only explains why it cannot. */
  description?: string;
  /** `extension` is in lower case, with its dot. */
  byName?(extension: string): string | undefined;
  /** `start` is the first 16 bytes, in hex. */
  bySignature?(start: string): string | undefined;
  byContent?(start: Uint8Array): string | undefined;
  /** For a format with no mark that is cheap to look for. */
  byStudy?(path: string, pool: ThreadPool): Promise<string | undefined>;
  /** It can read `content.bytes`. */
  readsMemory?: boolean;
  /** The film that a file is, or is part of. */
  filmOf?(path: string): string | undefined;
  read(input: Input, context: ReadContext): AsyncIterable<Started>;
}

export function quotedName(path: string): string {
  return quote(path.replace(/.*[\\/]/s, ''));
}

export function foundIn({ path, film, kind }: Input, index: number, seen: Seen): Found {
  const page = index > 0 ? `Page ${index + 1} of ` : '';
  const advice = seen.advice && `${page}${quotedName(path)} ${seen.advice}`;
  return { path, film, kind, index, ...seen, advice, packets: packetsSeen(seen) };
}

export async function* startPages(
  input: Input,
  pages: number,
  { onShare }: ReadContext,
  read: (page: number) => Promise<Seen>,
): AsyncGenerator<Started> {
  for (let page = 0; page < pages; page++) {
    onShare(page / pages);
    yield { found: read(page).then((seen) => foundIn(input, page, seen)) };
  }
}

export type Signs = Omit<InputReader, 'read'>;
