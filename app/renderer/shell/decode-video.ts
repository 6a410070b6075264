// Plays the videos that the main process cannot read, with the browser's own decoder.

import { AldisError } from '../../../core/errors.ts';
import { recordIfBug, toFailure } from '../../../core/failures.ts';
import type { Picture } from '../../workers/serve-frames.ts';
import { currentFrame, startFrameReaders } from '../camera/frame-readers.ts';
import { call, onEvent } from '../client.ts';

/** The step where a frame does not say how long it lasts, and the longest step where it does. */
const USUAL_FRAME_SECONDS = 1 / 30;
const SHORTEST_FRAME_SECONDS = 1 / 120;
const PAST_THE_END_SECONDS = 1e9;

async function loadVideo(key: string, size: number): Promise<Blob> {
  // The parts are Blobs, because the browser moves those to disk when they outgrow memory.
  const parts: Blob[] = [];
  for (let offset = 0; offset < size; ) {
    const bytes = await call('video.read', { key, offset });
    if (bytes.length === 0) break;
    parts.push(new Blob([bytes as Uint8Array<ArrayBuffer>]));
    offset += bytes.length;
  }
  return new Blob(parts);
}

/**
 * Yields each frame once, with the fraction of the video played. Yields nothing if the browser cannot play
 * the file.
 */
async function* decodeFrames(file: Blob): AsyncGenerator<[Picture, number]> {
  const video = document.createElement('video');
  const succeeds = (event: 'onloadeddata' | 'onseeked'): Promise<boolean> =>
    new Promise((resolve) => {
      video[event] = () => resolve(true);
      video.onerror = () => resolve(false);
    });
  const seek = (time: number): Promise<boolean> => {
    video.currentTime = time;
    return succeeds('onseeked');
  };
  video.muted = true;
  video.playsInline = true;
  video.preload = 'auto';
  video.src = URL.createObjectURL(file);
  try {
    if (!(await succeeds('onloadeddata')) || video.videoWidth === 0) return;
    // A video that a browser recorded states no duration. Seeking past its end makes the browser work that out.
    if (!Number.isFinite(video.duration)) await seek(PAST_THE_END_SECONDS);
    const end = Number.isFinite(video.duration) ? video.duration : video.currentTime;
    let shown = Number.NaN;
    for (let time = SHORTEST_FRAME_SECONDS / 2; time < end; ) {
      if (!(await seek(time)))
        throw new AldisError('malformed', `it cannot be played beyond ${time.toFixed(1)} s`);
      const frame = await currentFrame(video);
      const { duration, timestamp } = 'timestamp' in frame ? frame : { duration: null, timestamp: time };
      const seconds = (duration ?? 0) / 1e6 || USUAL_FRAME_SECONDS;
      const fraction = time / end;
      time += Math.min(Math.max(seconds, SHORTEST_FRAME_SECONDS), USUAL_FRAME_SECONDS);
      // Firefox gives every frame the time 0.
      if (timestamp > 0 && timestamp === shown) frame.close();
      else {
        shown = timestamp;
        yield [frame, fraction];
      }
    }
  } finally {
    URL.revokeObjectURL(video.src);
  }
}

async function play(key: string, size: number): Promise<void> {
  const { pool, close } = startFrameReaders();
  let failure: string | undefined;
  try {
    for await (const [frame, fraction] of decodeFrames(await loadVideo(key, size))) {
      const reading = pool.read(frame);
      frame.close();
      await call('video.frame', { key, share: fraction, reading: await reading });
    }
  } catch (error) {
    failure = toFailure(error).message.slice(0, 1000);
  } finally {
    close();
  }
  await call('video.end', { key, failure });
}

export function registerVideoDecoder(): Promise<void> {
  onEvent((event) => {
    // This is expected to fail only on a lost connection, which the app already reports.
    if (event.event === 'video') play(event.key, event.size).catch(recordIfBug);
  });
  return call('video.offer', {});
}
