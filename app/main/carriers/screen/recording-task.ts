import { text } from 'node:stream/consumers';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { FrameSource } from '../../../../core/screen/frames.ts';
import type { Layout, ScreenSize } from '../../../../core/screen/layout.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { FRAME_NAME } from '../../../service/carriers/picture/image-format.ts';
import { type Output, produceFile, startNumberedFiles } from '../../system/output.ts';
import { lastLogLine, missingFfmpeg, startFfmpeg } from './ffmpeg.ts';

interface RecordingJob {
  spool: Spool;
  layout: Layout;
  size: ScreenSize;
  count: number;
  output: Output;
}

async function* screensOf(
  { spool, layout, size, count }: RecordingJob,
  context: TaskContext,
): AsyncGenerator<LumaImage> {
  const frames = new FrameSource(await openSpool(context.storage, spool));
  for (let done = 1; done <= count; done++) {
    throwIfCancelled(context.signal);
    yield frames.nextImage(layout, size);
    context.progress({ label: 'Drawing frames', done, total: count });
  }
}

/** Writes the frames as numbered PNG files in the output folder. */
export async function writeFrames(recording: RecordingJob, context: TaskContext): Promise<void> {
  const { lumaAsPng } = await import('../../images/sharp.ts');
  const write = startNumberedFiles(recording.output, FRAME_NAME);
  let number = 0;
  for await (const screen of screensOf(recording, context))
    write(`frame-${String(++number).padStart(7, '0')}.png`, await lumaAsPng(screen));
}

async function encoderFlags(): Promise<string> {
  const { child, exited } = startFfmpeg(['-encoders']);
  const [encoders, { isMissing }] = await Promise.all([text(child.stdout), exited]);
  if (isMissing) throw missingFfmpeg('Writing a video', 'give --out a folder for the frames.');
  // No two frames are alike, so there is no motion to search for.
  return encoders.includes('libx264')
    ? '-c:v libx264 -preset ultrafast -coder cabac -qp 26 -g 1'
    : '-c:v mpeg4 -q:v 4 -g 1';
}

/** Writes a fragmented MP4, because ffmpeg cannot seek back in the pipe that it writes to. */
export async function writeVideo(recording: RecordingJob, context: TaskContext): Promise<void> {
  const { layout, size, output } = recording;
  const input = `-f rawvideo -pix_fmt gray -s ${size.width}x${size.height} -r ${layout.fps} -i pipe:0`;
  const container = '-movflags empty_moov+default_base_moof -frag_duration 1000000 -f mp4 pipe:1';
  const flags = `${input} ${await encoderFlags()} -pix_fmt yuv420p ${container}`;
  await produceFile(output, async (sink) => {
    const { child, exited } = startFfmpeg(flags.split(' '));
    async function feed(): Promise<void> {
      for await (const { data } of screensOf(recording, context))
        if (await new Promise((written) => child.stdin.write(data, written))) return;
      child.stdin.end();
    }
    async function drain(): Promise<void> {
      for await (const bytes of child.stdout) sink.write(bytes);
    }
    try {
      const [exit] = await Promise.all([exited, feed(), drain()]);
      if (!exit.succeeded)
        throw new AldisError('io', `ffmpeg could not write the video (${lastLogLine(exit)}).`);
    } finally {
      child.kill('SIGKILL');
    }
  });
}
