// Encodes the frames with the browser's own encoder, so that the app needs no ffmpeg.

import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { gridModules, type Layout, type ScreenSize } from '../../../../core/screen/layout.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { call } from '../../client.ts';
import { FramePainter } from './display/frame-painter.ts';
import { FrameSupply } from './display/frame-supply.ts';

export const VIDEO_SIZE: ScreenSize = { width: 1920, height: 1080 };
/** The encoder's bits for each module of each frame: enough for sharp edges, with a margin. */
const BITS_PER_MODULE = 9;
const MAX_BITRATE = 240e6;
const PART_BYTES = 2 ** 22;

async function encode(layout: Layout, count: number, { signal, onProgress }: JobOptions): Promise<void> {
  const { CanvasSource, getFirstEncodableVideoCodec, Mp4OutputFormat, Output, StreamTarget } = await import(
    './video-library.ts'
  );
  const { version, columns, rows, fps } = layout;
  const bitrate = Math.round(
    Math.min(
      BITS_PER_MODULE * gridModules(version, columns) * gridModules(version, rows) * fps + 4e6,
      MAX_BITRATE,
    ),
  );
  const codec = await getFirstEncodableVideoCodec(['avc', 'vp9', 'av1'], { ...VIDEO_SIZE, bitrate });
  if (!codec)
    throw new AldisError('missing-tool', 'There is no video encoder here. Use “aldis show --out FILE.mp4”.');

  const painter = new FramePainter();
  painter.resize(VIDEO_SIZE);
  // A fragmented MP4 is written from start to end with no seeking, so its parts can simply be appended.
  const parts = new WritableStream<{ data: Uint8Array }>({
    async write({ data }) {
      for (let at = 0; at < data.length; at += PART_BYTES)
        await call('screen.addToVideo', { bytes: data.slice(at, at + PART_BYTES) });
    },
  });
  const output = new Output({
    format: new Mp4OutputFormat({ fastStart: 'fragmented' }),
    target: new StreamTarget(parts),
  });
  const source = new CanvasSource(painter.canvas, { codec, bitrate, keyFrameInterval: 0 });
  output.addVideoTrack(source, { frameRate: fps });
  const supply = new FrameSupply();
  try {
    await output.start();
    for (let done = 0; done < count; ) {
      for (const frame of await supply.fetch(layout, VIDEO_SIZE, { isRecorded: true })) {
        throwIfCancelled(signal);
        painter.paint(frame, layout.modulePixels);
        await source.add(done++ / fps, 1 / fps);
        onProgress?.({ label: 'Making the video', done, total: count });
      }
    }
    await output.finalize();
  } finally {
    supply.close();
    if (output.state !== 'finalized') await output.cancel().catch(() => undefined);
  }
}

/** Returns the file's size. */
export async function saveVideo(
  path: string,
  layout: Layout,
  seconds: number,
  job: Required<JobOptions>,
): Promise<number> {
  await call('screen.startVideo', { path });
  try {
    await encode(layout, Math.ceil(seconds * layout.fps), job);
  } catch (error) {
    await call('screen.dropVideo', {});
    throw error;
  }
  return call('screen.finishVideo', {});
}
