import type { Reading } from '../../../core/qr/image.ts';
import { ReadingTeam, readersFor } from '../../../core/screen/team.ts';
import { PageWorker } from '../../workers/page-worker.ts';
import type { Picture, ReadRequest } from '../../workers/serve-frames.ts';

/** A frame that is due may come a little early. */
const JITTER = 0.9;

export interface Readers {
  /** Each reader gets its own hold on a frame, so the caller closes its own at once. */
  team: ReadingTeam<Picture>;
  /** Frames that come sooner than this after the last that was read are passed over. */
  restSeconds: number;
  isClosed: boolean;
  close(): void;
}

/** With `looksPerSecond`, one reader is enough. */
export function startReaders(looksPerSecond?: number): Readers {
  const workers = Array.from(
    { length: looksPerSecond ? 1 : readersFor(navigator.hardwareConcurrency || 2) },
    () => new PageWorker<ReadRequest, Reading>('read-worker.js'),
  );
  const reading = new Set<Promise<Reading>>();
  const readers = {
    restSeconds: looksPerSecond ? JITTER / looksPerSecond : 0,
    isClosed: false,
    team: new ReadingTeam<Picture>(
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
      // A worker that is ended with frames in hand leaves the camera short of buffers.
      void Promise.allSettled(reading).then(() => {
        for (const worker of workers) worker.close();
      });
    },
  };
  return readers;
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

/** Reads a camera's frames until its track ends. A frame that finds every reader busy gives null. */
export async function scan(
  readers: Readers,
  video: HTMLVideoElement,
  track: MediaStreamTrack,
  onFrame: (reading: Reading | null, seconds: number) => void,
  onFailure: (error: unknown) => void,
): Promise<void> {
  let lookedAt = 0;
  let inOrder = Promise.resolve();
  for await (const frame of framesOf(video, track)) {
    const seconds = performance.now() / 1000;
    const rests = readers.isClosed || seconds - lookedAt < readers.restSeconds;
    const reading = rests ? null : readers.team.readIfFree(frame);
    if (reading) lookedAt = seconds;
    frame.close();
    inOrder = Promise.all([reading, inOrder]).then(([read]) => onFrame(read, seconds), onFailure);
  }
}
