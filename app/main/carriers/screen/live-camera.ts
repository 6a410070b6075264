import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { recordIfBug } from '../../../../core/failures.ts';
import type { Reading } from '../../../../core/qr/image.ts';
import type { Tasks } from '../../../../core/station/tasks.ts';
import { readAhead } from '../../../../core/streams.ts';
import { type CameraChoice, cameraInput } from './camera-device.ts';
import { hasFfmpeg, lastLogLine, missingFfmpeg } from './ffmpeg.ts';
import { startReaders } from './readers.ts';
import { decodedFrames } from './video.ts';

interface TimedReading {
  /** Null when no reader was free. */
  reading: Reading | null;
  seconds: number;
}

/** Reads a camera until it ends or the caller stops. Readings queue up, so a slow caller does not stall ffmpeg. */
export async function* cameraReadings(
  tasks: Tasks,
  choice: CameraChoice,
  signal: AbortSignal,
): AsyncGenerator<TimedReading> {
  if (!(await hasFfmpeg())) throw missingFfmpeg('Reading a camera', 'use the app.');
  const input = await cameraInput(choice);
  throwIfCancelled(signal);
  const { pool, close } = startReaders(tasks);
  const stopped = new AbortController();

  async function* pendingReadings(): AsyncGenerator<{ reading: Promise<Reading | null>; seconds: number }> {
    const frames = decodedFrames(input, AbortSignal.any([signal, stopped.signal]));
    let next = await frames.next();
    for (; !next.done; next = await frames.next()) {
      const reading = Promise.resolve(pool.readIfFree(next.value.image)).finally(next.value.release);
      reading.catch(recordIfBug);
      yield { reading, seconds: performance.now() / 1000 };
    }
    throwIfCancelled(signal);
    if (next.value.frames === 0)
      throw new AldisError('io', `The camera could not be started (${lastLogLine(next.value)}).`);
  }
  try {
    for await (const { reading, seconds } of readAhead(pendingReadings(), Number.POSITIVE_INFINITY, () =>
      stopped.abort(),
    ))
      yield { reading: await reading, seconds };
  } finally {
    await close();
  }
}
