// Asks each carrier whether a file is one of its own.

import { extname } from 'node:path';
import { toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { ThreadPool } from '../../../core/station/thread-pool.ts';
import type { InputReader } from '../carriers/input.ts';
import { allCarriers } from '../carriers/registry.ts';
import { readRange, withFile } from '../system/disk/files.ts';

/** Enough to find a packet behind a damaged start. */
const SNIFF_BYTES = 2 ** 16;

export interface Recognised {
  reader: InputReader;
  kind: string;
}

async function readers(): Promise<InputReader[]> {
  return (await allCarriers()).flatMap(({ inputs }) => inputs);
}

async function first(
  ask: (reader: InputReader) => string | undefined | Promise<string | undefined>,
): Promise<Recognised | null> {
  for (const reader of await readers()) {
    const kind = await ask(reader);
    if (kind) return { reader, kind };
  }
  return null;
}

export async function recogniseBytes(start: Uint8Array): Promise<Recognised | null> {
  const signature = toHex(start.subarray(0, 16));
  return (
    (await first((reader) => reader.bySignature?.(signature))) ??
    first((reader) => reader.byContent?.(start.subarray(0, SNIFF_BYTES)))
  );
}

/** By its name or its first bytes. */
export async function recogniseAtSight(path: string): Promise<Recognised | null> {
  const extension = extname(path).toLowerCase();
  return (
    (await first((reader) => reader.byName?.(extension))) ??
    recogniseBytes(withFile(path, 'r', (file) => readRange(file, 0, SNIFF_BYTES)))
  );
}

export async function recognise(path: string, pool: ThreadPool): Promise<Recognised> {
  const recognised =
    (await recogniseAtSight(path)) ?? (await first((reader) => reader.byStudy?.(path, pool)));
  if (recognised) return recognised;
  const known = new Intl.ListFormat('en', { type: 'disjunction' }).format(
    (await readers()).map(({ description }) => description),
  );
  throw new AldisError('malformed', `it is not ${known}`);
}
