import { throwIfCancelled } from '../../../core/errors.ts';
import type { Reading } from '../../../core/qr/image.ts';
import type { JobOptions } from '../../contract/model.ts';
import { createReader } from './scanner.ts';

/** A browser does not tell a film's frame rate. This is the most that a sender shows. */
const STEP_SECONDS = 1 / 30;

/** Reads a video with the browser's own decoder, for machines without ffmpeg. False if it cannot play it. */
export async function readByPlaying(
  file: File,
  onReading: (reading: Reading) => Promise<void>,
  job: JobOptions,
): Promise<boolean> {
  const video = document.createElement('video');
  const succeeds = (event: string): Promise<boolean> =>
    new Promise((resolve) => {
      video.addEventListener(event, () => resolve(true), { once: true });
      video.onerror = () => resolve(false);
    });
  const reader = createReader();
  video.muted = true;
  video.src = URL.createObjectURL(file);
  try {
    if (!(await succeeds('loadeddata')) || video.videoWidth === 0) return false;
    for (let time = STEP_SECONDS / 2; time < video.duration; time += STEP_SECONDS) {
      throwIfCancelled(job.signal);
      video.currentTime = time;
      if (!(await succeeds('seeked'))) break;
      const frame = new VideoFrame(video);
      await onReading(await reader.run(frame, [frame]));
      job.onProgress?.({ label: 'Reading the video', done: time, total: video.duration });
    }
    return true;
  } finally {
    reader.close();
    URL.revokeObjectURL(video.src);
  }
}
