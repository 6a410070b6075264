import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { AldisError, cancelled } from '../../core/errors.ts';
import { EncryptedWriter, type Extent, freshKey } from '../../core/station/outbox/encrypted-file.ts';
import type { Source } from '../../core/station/outbox/sources.ts';
import type { Station } from '../../core/station/station.ts';
import { ChunkReader, collect } from '../../core/streams.ts';
import type { PathOrBytes } from '../main/carriers/foreign/foreign-files.ts';
import { sniffFormat } from '../main/desktop-service/read-inputs.ts';
import { makePrivateFolder, remove } from '../main/system/disk/files.ts';
import type { ListedFile } from '../service/reading/read-files.ts';
import type { CommandContext } from './run.ts';

export const STDIN_NAME = 'stdin';
const PIECE_BYTES = 2 ** 20;
const MEMORY_PIECES = 32;

async function* standardInput(signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const stop = (): unknown => process.stdin.destroy(cancelled());
  signal.addEventListener('abort', stop);
  try {
    yield* new ChunkReader(process.stdin).pieces(PIECE_BYTES);
  } finally {
    signal.removeEventListener('abort', stop);
  }
}

/** Returns small input as bytes. Input over 32 MiB is all passed to `spill` instead, and the result is null. */
async function capture(
  signal: AbortSignal,
  spill: (piece: Uint8Array) => unknown,
): Promise<Uint8Array | null> {
  const held: Uint8Array[] = [];
  let count = 0;
  for await (const piece of standardInput(signal)) {
    held.push(piece);
    if (++count > MEMORY_PIECES) for (const each of held.splice(0)) await spill(each);
  }
  return count > MEMORY_PIECES ? null : collect(held);
}

/** A tar header states the size before the content, so a stream has to be read to its end first. */
export async function standardInputAsSource(
  { storage }: Station,
  scratch: string,
  signal: AbortSignal,
): Promise<Source> {
  const writer = new EncryptedWriter(storage, { path: scratch, key: freshKey() });
  const extents: Extent[] = [];
  const bytes = await capture(signal, async (piece) => extents.push(await writer.append(piece)));
  return bytes
    ? { name: STDIN_NAME, bytes }
    : { name: STDIN_NAME, file: writer.file, entries: [{ path: STDIN_NAME, mtime: 0, extents }] };
}

/** Calls `use` with a path, or with standard input for `-`. Large input goes to an unencrypted scratch file. */
export async function withInput<T>(
  { station, job }: CommandContext,
  path: string,
  use: (content: PathOrBytes) => Promise<T>,
): Promise<T> {
  if (path !== '-') return use(path);
  const scratch = station.storage.locate(station.outbox.scratch());
  try {
    return await use(
      (await capture(job.signal, (piece) => appendFileSync(scratch, piece, { mode: 0o600 }))) ?? scratch,
    );
  } finally {
    remove(scratch);
  }
}

/** Packets are read as a stream. Pictures, PDFs and videos need random access, so they are copied to `scratch` first. */
export async function standardInputToRead(
  scratch: string,
  signal: AbortSignal,
): Promise<string | ListedFile> {
  const pieces = standardInput(signal);
  const { value: first } = await pieces.next();
  if (!first) throw new AldisError('malformed', 'Standard input is empty.');
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield first;
    yield* pieces;
  }
  const start = (): Uint8Array => first;
  if ((await sniffFormat('', start)) === 'packets')
    return { path: 'standard input', isNamed: true, content: { size: 0, start, chunks } };
  const path = join(makePrivateFolder(scratch), 'standard input');
  for await (const piece of chunks()) appendFileSync(path, piece, { mode: 0o600 });
  return path;
}
