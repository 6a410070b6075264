// Finds the reader that recognises a file.
import { toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { ThreadPool } from '../../../core/station/thread-pool.ts';
import { type InputContent, type InputReader, SNIFF_BYTES } from './input.ts';

export interface ReaderMatch {
  reader: InputReader;
  kind: string;
}

async function first(
  readers: InputReader[],
  ask: (reader: InputReader) => string | undefined | Promise<string | undefined>,
): Promise<ReaderMatch | null> {
  for (const reader of readers) {
    const kind = await ask(reader);
    if (kind) return { reader, kind };
  }
  return null;
}

/** Tries only the cheap tests: the file's name and its first bytes. */
export async function sniffReader(
  readers: InputReader[],
  path: string,
  content: Pick<InputContent, 'start'>,
): Promise<ReaderMatch | null> {
  const extension = /\.\w+$/.exec(path)?.[0].toLowerCase() ?? '';
  const named = await first(readers, (reader) => reader.byName?.(extension));
  if (named) return named;
  const start = (await content.start()).subarray(0, SNIFF_BYTES);
  const signature = toHex(start.subarray(0, 16));
  return (
    (await first(readers, (reader) => reader.bySignature?.(signature))) ??
    first(readers, (reader) => reader.byContent?.(start))
  );
}

export async function findReader(
  readers: InputReader[],
  path: string,
  content: InputContent,
  pool: ThreadPool,
): Promise<ReaderMatch> {
  const recognised =
    (await sniffReader(readers, path, content)) ??
    (await first(readers, (reader) => reader.byParsing?.(path, pool)));
  if (recognised) return recognised;
  const known = new Intl.ListFormat('en', { type: 'disjunction' }).format(
    readers.flatMap(({ description }) => description ?? []),
  );
  throw new AldisError('malformed', `it is not ${known}`);
}
