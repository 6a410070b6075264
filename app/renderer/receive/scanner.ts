import type { Reading } from '../../../core/qr/image.ts';
import { PageWorker } from '../../workers/page-worker.ts';
import type { Picture } from '../../workers/serve-frames.ts';

const READERS = 2;

export type Reader = PageWorker<Picture, Reading>;

export function createReader(): Reader {
  return new PageWorker('read-worker.js');
}

/** What a video shows now. */
export async function pictureIn(video: HTMLVideoElement): Promise<Picture> {
  return typeof VideoFrame === 'function' ? new VideoFrame(video) : createImageBitmap(video);
}

function nextPresentedFrame(video: HTMLVideoElement): Promise<VideoFrameCallbackMetadata> {
  return new Promise((resolve) => video.requestVideoFrameCallback((_now, metadata) => resolve(metadata)));
}

async function* framesOf(video: HTMLVideoElement, track: MediaStreamTrack): AsyncGenerator<Picture> {
  // Straight from the track where the browser can: that does not wait for the page to be painted.
  if (window.MediaStreamTrackProcessor)
    yield* new window.MediaStreamTrackProcessor({ track, maxBufferSize: 2 }).readable;
  while (track.readyState === 'live') {
    await nextPresentedFrame(video);
    yield await pictureIn(video);
  }
}

/** Reads a camera's frames until its track ends. A frame that finds every reader busy is dropped. */
export async function scan(
  video: HTMLVideoElement,
  track: MediaStreamTrack,
  onReading: (reading: Reading) => void,
  onFailure: (error: unknown) => void,
): Promise<void> {
  const readers = Array.from({ length: READERS }, createReader);
  try {
    for await (const frame of framesOf(video, track)) {
      // Always the first if it is free, because a reader does best on consecutive frames.
      // One more may wait, since a busy page hears late that a reader is free.
      const reader =
        readers.find(({ load }) => load === 0) ?? (readers[0].load === 1 ? readers[0] : undefined);
      if (reader) reader.run(frame, [frame]).then(onReading, onFailure);
      else frame.close();
    }
  } finally {
    for (const reader of readers) reader.close();
  }
}
