import { resolve } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import { ChunkReader } from '../../../../core/streams.ts';
import { type FfmpegExit, lastLogLine, missingFfmpeg, startFfmpeg } from './ffmpeg.ts';
import { createFramePool, type PooledFrame } from './frame-pool.ts';
import { sizeInHeader } from './raw-video.ts';

/** Containers only: a playlist could make ffmpeg open other files, or the network. */
const FORMATS = 'mov,avi,matroska,mjpeg,jpeg_pipe,image2,yuv4mpegpipe,mpeg,mpegts,asf,ogg,flv';
const FRAME_HEADER_BYTES = 'FRAME\n'.length;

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

/** Yields every frame that ffmpeg decodes from an input, as luma. Returns how ffmpeg exited. */
export async function* decodedFrames(
  input: string[],
  signal?: AbortSignal,
  keepTimingFlag = '-fps_mode',
): AsyncGenerator<PooledFrame, FfmpegExit & { frames: number }> {
  const output = `-map 0:v:0 ${keepTimingFlag} passthrough -pix_fmt gray -f yuv4mpegpipe -`.split(' ');
  const { child, exited } = startFfmpeg([...input, ...output]);
  const stop = (): boolean => child.kill('SIGKILL');
  signal?.addEventListener('abort', stop);
  try {
    const reader = new ChunkReader(child.stdout);
    const nextFrame = createFramePool(sizeInHeader(await readLine(reader)));
    let frames = 0;
    for (; (await reader.read(FRAME_HEADER_BYTES)).length > 0; frames++) {
      const frame = nextFrame();
      if (await reader.fill(frame.image.data)) yield frame;
    }
    const exit = await exited;
    // Before ffmpeg 5.1, -fps_mode was called -vsync.
    if (exit.log.includes("option 'fps_mode'")) return yield* decodedFrames(input, signal, '-vsync');
    return { ...exit, frames };
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
  }
}

export async function* videoFrames(path: string, signal?: AbortSignal): AsyncGenerator<PooledFrame> {
  const exit = yield* decodedFrames(fileInput(path), signal);
  if (exit.isMissing) throw missingFfmpeg('reading video', 'export the frames as images');
  if (exit.frames === 0)
    throw new AldisError('malformed', `ffmpeg found no video in it (${lastLogLine(exit)})`);
}
