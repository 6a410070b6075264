import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode } from '../../../../core/failures.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { ChunkReader } from '../../../../core/streams.ts';
import { escapeInvisible } from '../../../../core/text.ts';
import { checkPixelCount } from '../../../service/reading/pixel-limit.ts';

/** Containers only: a playlist could make ffmpeg open other files, or the network. */
const FORMATS = 'mov,avi,matroska,mjpeg,jpeg_pipe,image2,yuv4mpegpipe,mpeg,mpegts,asf,ogg,flv';
const FRAME_HEADER_BYTES = 'FRAME\n'.length;

function startFfmpeg(path: string, keepTimingFlag: string): ChildProcessWithoutNullStreams {
  const input = ['-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-i', `file:${resolve(path)}`];
  const output = [
    '-map',
    '0:v:0',
    keepTimingFlag,
    'passthrough',
    '-pix_fmt',
    'gray',
    '-f',
    'yuv4mpegpipe',
    '-',
  ];
  return spawn('ffmpeg', ['-nostdin', '-v', 'error', ...input, ...output], { windowsHide: true });
}

export function hasFfmpeg(): Promise<boolean> {
  return new Promise((resolve) =>
    spawn('ffmpeg', ['-version'], { stdio: 'ignore', windowsHide: true })
      .on('error', () => resolve(false))
      .on('exit', () => resolve(true)),
  );
}

async function readLine(reader: ChunkReader): Promise<string> {
  let line = '';
  for (let [byte] = await reader.read(1); byte !== undefined && byte !== 10; [byte] = await reader.read(1)) {
    line += String.fromCharCode(byte);
  }
  return line;
}

/** Every frame of a video, as luma. */
export async function* videoFrames(path: string, keepTimingFlag = '-fps_mode'): AsyncGenerator<LumaImage> {
  const ffmpeg = startFfmpeg(path, keepTimingFlag);
  let complaint = '';
  ffmpeg.stderr.on('data', (text) => {
    complaint = (complaint + text).slice(-2000);
  });
  const ended = new Promise<Error | number | null>((settle) =>
    ffmpeg.on('error', settle).on('close', settle),
  );
  try {
    const reader = new ChunkReader(ffmpeg.stdout);
    const [, width = 0, height = 0] = / W(\d+) H(\d+)/.exec(await readLine(reader))?.map(Number) ?? [];
    checkPixelCount(width, height);
    let frames = 0;
    for (; (await reader.read(FRAME_HEADER_BYTES)).length > 0; frames++) {
      const data = await reader.read(width * height);
      if (data.length === width * height) yield { data, width, height };
    }
    const status = await ended;
    if (systemCode(status) === 'ENOENT') {
      throw new AldisError(
        'missing-tool',
        'reading video needs ffmpeg, which is not on the PATH. Install it, or export the frames as images',
      );
    }
    if (frames > 0) return;
    // Before version 5.1 the flag had another name.
    if (complaint.includes("option 'fps_mode'")) return yield* videoFrames(path, '-vsync');
    throw new AldisError(
      'malformed',
      `ffmpeg found no video in it (${escapeInvisible(complaint.trim().split('\n').at(-1) ?? '')})`,
    );
  } finally {
    ffmpeg.kill('SIGKILL');
  }
}
