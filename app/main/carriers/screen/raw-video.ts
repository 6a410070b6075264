// A YUV4MPEG2 file needs no decoder: each frame starts with its luma.
import { type FileHandle, open } from 'node:fs/promises';
import type { ScreenSize } from '../../../../core/screen/layout.ts';
import { createFramePool, type PooledFrame } from './frame-pool.ts';

const LINE_BYTES = 256;
const MARKER = 'FRAME';
const SEARCH_BYTES = 2 ** 16;
/** Chroma subsampling, across and down. ffmpeg reads the files with deeper samples or rarer layouts. */
const SUBSAMPLING = new Map([
  ['420', [2, 2]],
  ['422', [2, 1]],
  ['444', [1, 1]],
  ['mono', [Number.POSITIVE_INFINITY, 1]],
]);

interface RawVideo extends ScreenSize {
  headerBytes: number;
  frameBytes: number;
}

export function sizeInHeader(header: string): ScreenSize {
  const [width, height] = [/ W(\d+)/, / H(\d+)/].map((field) => Number(field.exec(header)?.[1] ?? 0));
  return { width, height };
}

function firstLine(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, bytes.subarray(0, LINE_BYTES).indexOf(10) + 1));
}

/** Parses the header at the start of a file. Null unless the file is YUV4MPEG2 that `rawFrames` can read. */
export function rawVideoIn(start: Uint8Array): RawVideo | null {
  const header = firstLine(start);
  const { width, height } = sizeInHeader(header);
  const colour = (/ C(\S+)/.exec(header)?.[1] ?? '420').replace(/(jpeg|mpeg2|paldv)$/, '');
  const [across, down] = SUBSAMPLING.get(colour) ?? [];
  if (!header.startsWith('YUV4MPEG2 ') || !across || width * height === 0) return null;
  const frameBytes = width * height + 2 * Math.ceil(width / across) * Math.ceil(height / down);
  return { width, height, headerBytes: header.length, frameBytes };
}

/** The offset of the first frame marker at or after `from`, or the file's size if there is none. */
async function findFrame(file: FileHandle, from: number): Promise<number> {
  const chunk = Buffer.allocUnsafe(SEARCH_BYTES);
  for (let at = from; ; at += SEARCH_BYTES - MARKER.length) {
    const { bytesRead } = await file.read(chunk, 0, SEARCH_BYTES, at);
    const found = chunk.subarray(0, bytesRead).indexOf(MARKER);
    if (found >= 0 || bytesRead < SEARCH_BYTES) return at + (found < 0 ? bytesRead : found);
  }
}

/** Yields the whole frames, and skips damage. `onFault` gets the rest of a sentence that starts with the file's name. */
export async function* rawFrames(
  path: string,
  video: RawVideo,
  onFault: (fault: string) => void,
): AsyncGenerator<PooledFrame> {
  const nextFrame = createFramePool(video);
  const file = await open(path);
  let isDamaged = false;
  try {
    const { size } = await file.stat();
    for (let at = video.headerBytes, searched = at; at < size; ) {
      const { buffer } = await file.read(new Uint8Array(LINE_BYTES), 0, LINE_BYTES, at);
      const marker = firstLine(buffer);
      if (!marker.startsWith(MARKER)) {
        if (!isDamaged) onFault('is damaged. Its whole frames are read.');
        isDamaged = true;
        at = await findFrame(file, searched);
        searched = at + 1;
        continue;
      }
      at += marker.length;
      if (at + video.width * video.height > size) return onFault('is cut short in the middle of a frame.');
      const frame = nextFrame();
      await file.read(frame.image.data, 0, frame.image.data.length, at);
      yield frame;
      // If bytes were lost, the next frame starts early.
      searched = at + Math.ceil(video.frameBytes / 2);
      at += video.frameBytes;
    }
  } finally {
    await file.close();
  }
}
