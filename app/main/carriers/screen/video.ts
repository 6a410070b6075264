import { resolve } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { ChunkReader } from '../../../../core/streams.ts';
import { checkPixelCount } from '../../../service/reading/pixel-limit.ts';
import { type Ending, lastWordsOf, missingFfmpeg, startFfmpeg } from './ffmpeg.ts';

/** Containers only: a playlist could make ffmpeg open other files, or the network. */
const FORMATS = 'mov,avi,matroska,mjpeg,jpeg_pipe,image2,yuv4mpegpipe,mpeg,mpegts,asf,ogg,flv';
const FRAME_HEADER_BYTES = 'FRAME\n'.length;

export interface VideoFrame {
  /** In shared memory. */
  image: LumaImage;
  /** Lets a later frame have that memory. */
  release(): void;
}

export function fileInput(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-i', `file:${resolve(path)}`];
}

async function readLine(reader: ChunkReader): Promise<string> {
  let line = '';
  for (let [byte] = await reader.read(1); byte !== undefined && byte !== 10; [byte] = await reader.read(1)) {
    line += String.fromCharCode(byte);
  }
  return line;
}

/** Every frame that ffmpeg gets from an input, as luma. */
export async function* decodedFrames(
  input: string[],
  signal?: AbortSignal,
  keepTimingFlag = '-fps_mode',
): AsyncGenerator<VideoFrame, Ending & { frames: number }> {
  const output = `-map 0:v:0 ${keepTimingFlag} passthrough -pix_fmt gray -f yuv4mpegpipe -`.split(' ');
  const { child, ended } = startFfmpeg([...input, ...output]);
  const stop = (): boolean => child.kill('SIGKILL');
  signal?.addEventListener('abort', stop);
  try {
    const reader = new ChunkReader(child.stdout);
    const [, width = 0, height = 0] = / W(\d+) H(\d+)/.exec(await readLine(reader))?.map(Number) ?? [];
    checkPixelCount(width, height);
    const spare: Uint8Array[] = [];
    let frames = 0;
    for (; (await reader.read(FRAME_HEADER_BYTES)).length > 0; frames++) {
      const data = spare.pop() ?? new Uint8Array(new SharedArrayBuffer(width * height));
      if (await reader.fill(data))
        yield { image: { data, width, height }, release: () => void spare.push(data) };
    }
    const ending = await ended;
    // Before version 5.1 the flag had another name.
    if (ending.log.includes("option 'fps_mode'")) return yield* decodedFrames(input, signal, '-vsync');
    return { ...ending, frames };
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
  }
}

export async function* videoFrames(path: string, signal?: AbortSignal): AsyncGenerator<VideoFrame> {
  const ending = yield* decodedFrames(fileInput(path), signal);
  if (ending.isMissing) throw missingFfmpeg('reading video', 'export the frames as images');
  if (ending.frames === 0)
    throw new AldisError('malformed', `ffmpeg found no video in it (${lastWordsOf(ending)})`);
}
