import type { Reading } from '../../../core/qr/image.ts';
import { ReaderPool, readerCount } from '../../../core/screen/reader-pool.ts';
import { PageWorker } from '../../workers/page-worker.ts';
import type { Picture, ReadRequest } from '../../workers/serve-frames.ts';

/** Shortens the interval between reads, because a frame that is due may come a little early. */
const JITTER = 0.9;

export interface FrameReaders {
  /** Each worker gets its own reference to a frame, so the caller can close the frame at once. */
  pool: ReaderPool<Picture>;
  /** A frame that comes sooner than this after the last one read is skipped. */
  minIntervalSeconds: number;
  isClosed: boolean;
  close(): void;
}

/** Starts the workers that read frames. With a limit of `readsPerSecond`, one worker is enough. */
export function startFrameReaders(readsPerSecond?: number): FrameReaders {
  const workers = Array.from(
    { length: readsPerSecond ? 1 : readerCount(navigator.hardwareConcurrency || 2) },
    () => new PageWorker<ReadRequest, Reading>('read-worker.js'),
  );
  const reading = new Set<Promise<Reading>>();
  const readers = {
    minIntervalSeconds: readsPerSecond ? JITTER / readsPerSecond : 0,
    isClosed: false,
    pool: new ReaderPool<Picture>(
      workers.map((worker) => ({
        get load(): number {
          return worker.load;
        },
        read(frame, assignment): Promise<Reading> {
          const read = worker.run({ frame, assignment }).finally(() => reading.delete(read));
          reading.add(read);
          return read;
        },
      })),
    ),
    close(): void {
      readers.isClosed = true;
      // Reads in progress finish first, because terminating a worker that holds frames leaks the camera's buffers.
      void Promise.allSettled(reading).then(() => {
        for (const worker of workers) worker.close();
      });
    },
  };
  return readers;
}

/** The frame that a video element is showing. */
export async function currentFrame(video: HTMLVideoElement): Promise<Picture> {
  return typeof VideoFrame === 'function' ? new VideoFrame(video) : createImageBitmap(video);
}

function nextPresentedFrame(video: HTMLVideoElement): Promise<VideoFrameCallbackMetadata> {
  return new Promise((resolve) => video.requestVideoFrameCallback((_now, metadata) => resolve(metadata)));
}

async function* framesOf(video: HTMLVideoElement, track: MediaStreamTrack): AsyncGenerator<Picture> {
  // Frames come straight from the track where the browser allows, which does not wait for the page to be painted.
  if (window.MediaStreamTrackProcessor)
    yield* new window.MediaStreamTrackProcessor({ track, maxBufferSize: 2 }).readable;
  while (track.readyState === 'live') {
    await nextPresentedFrame(video);
    yield await currentFrame(video);
  }
}

/** Reads a camera's frames until its track ends. A frame that finds every reader busy gives null. */
export async function readCameraFrames(
  readers: FrameReaders,
  video: HTMLVideoElement,
  track: MediaStreamTrack,
  onFrame: (reading: Reading | null, seconds: number) => void,
  onFailure: (error: unknown) => void,
): Promise<void> {
  let lastReadAt = 0;
  let inOrder = Promise.resolve();
  for await (const frame of framesOf(video, track)) {
    const seconds = performance.now() / 1000;
    const isSkipped = readers.isClosed || seconds - lastReadAt < readers.minIntervalSeconds;
    const reading = isSkipped ? null : readers.pool.readIfFree(frame);
    if (reading) lastReadAt = seconds;
    frame.close();
    inOrder = Promise.all([reading, inOrder]).then(([read]) => onFrame(read, seconds), onFailure);
  }
}
