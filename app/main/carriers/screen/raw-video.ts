// A YUV4MPEG2 file needs no decoder: each frame starts with its luma.
import { open } from 'node:fs/promises';
import type { ScreenSize } from '../../../../core/screen/layout.ts';
import { frameMemory, type VideoFrame } from './frame-memory.ts';

const LINE_BYTES = 256;
/** How many pixels share a colour sample, across and down. Deeper samples and rarer layouts are left to ffmpeg. */
const SUBSAMPLING = new Map([
  ['420', [2, 2]],
  ['422', [2, 1]],
  ['444', [1, 1]],
  ['mono', [Number.POSITIVE_INFINITY, 1]],
]);

export interface RawVideo extends ScreenSize {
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

/** Null unless a file that starts like this can be read here. */
export function rawVideoIn(start: Uint8Array): RawVideo | null {
  const header = firstLine(start);
  const { width, height } = sizeInHeader(header);
  const colour = (/ C(\S+)/.exec(header)?.[1] ?? '420').replace(/(jpeg|mpeg2|paldv)$/, '');
  const [across, down] = SUBSAMPLING.get(colour) ?? [];
  if (!header.startsWith('YUV4MPEG2 ') || !across || width * height === 0) return null;
  const frameBytes = width * height + 2 * Math.ceil(width / across) * Math.ceil(height / down);
  return { width, height, headerBytes: header.length, frameBytes };
}

/** Ends at the first frame that is not whole. */
export async function* rawFrames(path: string, video: RawVideo): AsyncGenerator<VideoFrame> {
  const nextFrame = frameMemory(video);
  const file = await open(path);
  try {
    for (let at = video.headerBytes; ; at += video.frameBytes) {
      const { buffer } = await file.read(new Uint8Array(LINE_BYTES), 0, LINE_BYTES, at);
      const marker = firstLine(buffer);
      if (!marker.startsWith('FRAME')) return;
      at += marker.length;
      const frame = nextFrame();
      const { data } = frame.image;
      if ((await file.read(data, 0, data.length, at)).bytesRead < data.length) return;
      yield frame;
    }
  } finally {
    await file.close();
  }
}
