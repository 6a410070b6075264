// Reads whatever the user hands over, in order: images, PDFs, videos, packet files, and folders of them.

import { lstatSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { packetInCode } from '../../../core/codes.ts';
import { AldisError, hasCode, throwIfCancelled } from '../../../core/errors.ts';
import { decodeRecords, RecordScanner } from '../../../core/parcel/packet-stream.ts';
import type { Hidden } from '../../../core/picture/hiding.ts';
import type { Reading } from '../../../core/qr/image.ts';
import type { Chunks } from '../../../core/streams.ts';
import { formatBytes, quote } from '../../../core/text.ts';
import type { JobOptions } from '../../contract/model.ts';
import { fileChunks, isRealFolder, realPath } from '../disk.ts';
import { toAldisError } from '../failures.ts';
import type { Privacy } from '../privacy.ts';
import { TaskWorker } from '../workers/task-worker.ts';
import { WorkerPool } from '../workers/worker-pool.ts';
import { type FileKind, FRAME_NAME, kindOf } from './file-kind.ts';
import type { ImageFile } from './open-image.ts';
import type { PageResult } from './read-tasks.ts';
import { videoFrames } from './video.ts';

const KNOWN_KINDS = 'an image, a PDF, a video, an .aldis file, or a DOT or RaptorQ file';
const byName = new Intl.Collator('en', { numeric: true }).compare;

/** One frame, one page, or one stretch of a packet file. */
export interface Found {
  path: string;
  /** The video, or the folder of frames, that it is part of. */
  film?: string;
  kind: FileKind;
  /** The frame or page within its file, from 0. */
  index: number;
  reading: Reading | null;
  packets: Uint8Array[];
  hidden?: Hidden | null;
  /** Set when a scan is too coarse to read. */
  advice?: string | null;
}

/** Packets that come from no file. */
export interface PacketStream {
  name: string;
  chunks: Chunks;
}

interface Input {
  path: string;
  film?: string;
  chunks?: Chunks;
  kind: FileKind;
  /** The user named this very file, rather than a folder that holds it. */
  isNamed: boolean;
}

export interface VideoPlayer {
  /** What each frame shows. Nothing, if it cannot play the file. */
  play(path: string, job: JobOptions): AsyncIterable<Reading>;
}

export interface ReadOptions extends JobOptions {
  /** For a video that ffmpeg cannot read, or where there is no ffmpeg. */
  player?: VideoPlayer;
  /** For pictures that hide something under one. */
  passphrase?: string;
  /** What it holds is passed over in the folders that are read. */
  privacy?: Privacy;
  /** Asked before each frame. A film repeats itself, so the rest of it may be of no use. */
  hasHadEnough?(film: string): boolean;
  onNote(note: string): void;
  /** Told of a named file that cannot be read. The other inputs are still read. */
  onFailure(error: AldisError): void;
}

function* inputsAt(path: string, isNamed: boolean, options: ReadOptions): Generator<Input> {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) {
      for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) => byName(a.name, b.name))) {
        const child = join(path, entry.name);
        const isLink = entry.isSymbolicLink();
        // Following links to folders could go round for ever.
        if (isLink && isRealFolder(realPath(child)))
          options.onNote(`Skipped ${quote(child)}: it is a link to a folder.`);
        else if (
          isLink ? options.privacy?.holds(child) : options.privacy?.isPrivateEntry(child, lstatSync(child))
        )
          options.onNote(`Skipped ${quote(child)}: it is Aldis’s own state.`);
        else yield* inputsAt(child, false, options);
      }
      return;
    }
    if (!stats.isFile() || stats.size === 0)
      throw new AldisError('malformed', stats.isFile() ? 'it is empty' : 'it is not a file');
    const kind = kindOf(path) ?? 'foreign';
    const film = kind === 'video' ? path : FRAME_NAME.test(basename(path)) ? dirname(path) : undefined;
    yield { path, film, kind, isNamed };
  } catch (error) {
    report({ path, isNamed }, error, options);
  }
}

function report({ path, isNamed }: Omit<Input, 'kind'>, error: unknown, options: ReadOptions): void {
  if (hasCode(error, 'cancelled')) throw error;
  const failure =
    error instanceof AldisError
      ? new AldisError(error.code, `Cannot read ${quote(path)}: ${error.message.replace(/\.$/, '')}.`)
      : toAldisError(error, `read ${quote(path)}`);
  if (isNamed || hasCode(failure, 'missing-tool')) options.onFailure(failure);
  else options.onNote(failure.message.replace('Cannot read', 'Skipped'));
}

function foundIn(
  { path, film, kind }: Input,
  index: number,
  { reading, hidden, advice }: Pick<PageResult, 'reading'> & Partial<PageResult>,
): Found {
  const hiddenPackets = hidden?.kind === 'packets' ? decodeRecords(hidden.bytes) : [];
  return {
    path,
    film,
    kind,
    index,
    reading,
    hidden,
    advice,
    packets: [...reading.codes.map((code) => packetInCode(code.bytes)), ...hiddenPackets],
  };
}

async function* packetFile(
  { path, kind, chunks }: Input,
  { onNote, onProgress }: ReadOptions,
): AsyncGenerator<Found> {
  const scanner = new RecordScanner();
  const total = chunks ? 0 : statSync(path).size;
  const scan = (chunk: Uint8Array, isLast: boolean): Found => ({
    path,
    kind,
    index: 0,
    reading: null,
    packets: scanner.scan(chunk, isLast),
  });
  let done = 0;
  for await (const chunk of chunks ?? fileChunks(path)) {
    done += chunk.length;
    onProgress?.({ label: 'Reading', done, total });
    yield scan(chunk, false);
  }
  yield scan(new Uint8Array(0), true);
  if (scanner.skippedBytes === done)
    throw new AldisError('malformed', `none of its ${formatBytes(done)} is an Aldis packet`);
  if (scanner.skippedBytes > 0)
    onNote(`${quote(path)} is damaged or cut short. Repair data fills in what it can.`);
}

/** Work that has started. It is wrapped, so that a generator can hand it on without waiting for it. */
interface Started {
  input: Input;
  found: Promise<Found>;
}

export async function* readInputs(
  paths: readonly (string | PacketStream)[],
  options: ReadOptions,
): AsyncGenerator<Found> {
  const inputs = paths.flatMap((path): Input[] =>
    typeof path === 'string'
      ? [...inputsAt(path, true, options)]
      : [{ path: path.name, chunks: path.chunks, kind: 'packets', isNamed: true }],
  );
  const leftUnread = new Set<string>();
  function isSpent({ film }: Input): boolean {
    if (film === undefined) return false;
    if (!leftUnread.has(film) && options.hasHadEnough?.(film)) {
      leftUnread.add(film);
      options.onNote(
        `Left the rest of the frames in ${quote(film)} unread, having all of what it was showing.`,
      );
    }
    return leftUnread.has(film);
  }
  const pageReaders = new WorkerPool();
  // One thread sees all of a film's frames, because each frame helps it with the next.
  const frameReader = new TaskWorker();

  async function* startVideo(input: Input): AsyncGenerator<Started> {
    let frames = 0;
    try {
      for await (const image of videoFrames(input.path)) {
        const index = frames++;
        options.onProgress?.({ label: 'Reading frames', done: frames, total: 0 });
        const ownsBuffer = image.data.byteLength === image.data.buffer.byteLength;
        const transfer = ownsBuffer ? [image.data.buffer as ArrayBuffer] : [];
        const reading = frameReader.run('readFrame', image, { transfer });
        yield { input, found: reading.then((each) => foundIn(input, index, { reading: each })) };
      }
    } catch (error) {
      if (frames > 0 || !options.player || !hasCode(error, 'missing-tool', 'malformed')) throw error;
      for await (const reading of options.player.play(input.path, options))
        yield { input, found: Promise.resolve(foundIn(input, frames++, { reading })) };
      if (frames === 0) throw new AldisError(error.code, `the app cannot play it, and ${error.message}`);
    }
  }

  async function* start(input: Input): AsyncGenerator<Started> {
    if (input.kind === 'packets') {
      for await (const found of packetFile(input, options)) yield { input, found: Promise.resolve(found) };
    } else if (input.kind === 'foreign') {
      if (!(await pageReaders.run('shapeOfFile', input.path)))
        throw new AldisError('malformed', `it is not ${KNOWN_KINDS}`);
      yield { input, found: Promise.resolve({ ...input, index: 0, reading: null, packets: [] }) };
    } else if (input.kind === 'video') {
      yield* startVideo(input);
    } else {
      const file: ImageFile = { path: input.path, kind: input.kind };
      const pages = ['pdf', 'tiff', 'gif', 'webp'].includes(file.kind)
        ? await pageReaders.run('countPages', file)
        : 1;
      for (let page = 0; page < pages; page++) {
        options.onProgress?.({
          label: 'Reading',
          done: inputs.indexOf(input) + page / pages,
          total: inputs.length,
        });
        yield {
          input,
          found: pageReaders
            .run('readPage', { file, page, passphrase: options.passphrase })
            .then((result) => foundIn(input, page, result)),
        };
      }
    }
  }

  const running: Started[] = [];
  async function* finish(leaveRunning: number): AsyncGenerator<Found> {
    for (const { input, found } of running.splice(0, running.length - leaveRunning)) {
      const result = await found.catch((error) => report(input, error, options));
      throwIfCancelled(options.signal);
      if (result && !isSpent(input)) yield result;
    }
  }

  try {
    for (const input of inputs) {
      if (isSpent(input)) continue;
      try {
        for await (const started of start(input)) {
          // Its failure is reported when its turn comes, or not at all if the caller has stopped by then.
          started.found.catch(() => undefined);
          running.push(started);
          yield* finish(pageReaders.size - 1);
          if (leftUnread.has(input.film ?? '')) break;
        }
      } catch (error) {
        report(input, error, options);
      }
    }
    yield* finish(0);
  } finally {
    await Promise.all([pageReaders.close(), frameReader.close()]);
  }
}
