import { AldisError, hasCode } from '../../../../core/errors.ts';
import { recordIfBug } from '../../../../core/failures.ts';
import type { Reading } from '../../../../core/qr/image.ts';
import { readAhead } from '../../../../core/streams.ts';
import { partsOfFilm, readWithBrowserDecoder, VIDEO_FORMAT } from '../../../service/carriers/screen/input.ts';
import {
  type Input,
  type InputReader,
  quotedName,
  type ReadContext,
} from '../../../service/reading/input.ts';
import { rawFrames, rawVideoIn } from './raw-video.ts';
import { startReaders } from './readers.ts';
import { videoFrames } from './video.ts';

/** Some frames take several times as long to read as others. This queue keeps ffmpeg decoding meanwhile. */
const FRAMES_AHEAD = 12;

async function* readingsOf(
  { path, content }: Input,
  { tasks, onProgress, onNote }: ReadContext,
): AsyncGenerator<Reading> {
  const raw = content.size > 0 ? rawVideoIn(await content.start()) : null;
  const { pool, close } = startReaders(tasks, !raw);
  const stopped = new AbortController();
  async function* pendingReadings(): AsyncGenerator<{ reading: Promise<Reading> }> {
    const frames = raw
      ? rawFrames(path, raw, (fault) => onNote(`${quotedName(path)} ${fault}`))
      : videoFrames(path, stopped.signal);
    for await (const { image, release } of frames) {
      const reading = pool.read(image).finally(release);
      reading.catch(recordIfBug);
      yield { reading };
    }
  }
  try {
    let done = 0;
    for await (const { reading } of readAhead(pendingReadings(), FRAMES_AHEAD, () => stopped.abort())) {
      onProgress?.({ label: 'Reading frames', done: ++done, total: 0 });
      yield await reading;
    }
  } finally {
    await close();
  }
}

export const VIDEO_FILES: InputReader = {
  ...VIDEO_FORMAT,
  async *read(input, context) {
    try {
      yield* partsOfFilm(input, context, readingsOf(input, context));
    } catch (error) {
      // These two errors come only before the first frame, so the window's own decoder can start from the beginning.
      if (!context.player || !hasCode(error, 'missing-tool', 'malformed')) throw error;
      if ((yield* readWithBrowserDecoder(input, context)) === 0)
        throw new AldisError(error.code, `the app cannot play it, and ${error.message}`);
    }
  },
};
