// Builds ffmpeg's arguments for a webcam or capture card. ffmpeg's default mode is often small or slow.
import { existsSync, statSync } from 'node:fs';
import { AldisError } from '../../../../core/errors.ts';
import type { ScreenSize } from '../../../../core/screen/layout.ts';
import { startFfmpeg } from './ffmpeg.ts';
import { fileInput } from './video.ts';

const MAX_PIXELS = 4096 * 2160;
const FULL_HD_PIXELS = 1920 * 1080;
const WANTED_FPS = 60;
const USABLE_FPS = 24;

export interface CameraChoice {
  /** By default, the first camera. */
  device?: string;
  size?: ScreenSize;
  fps?: number;
}

interface Mode extends ScreenSize {
  /** Video4Linux lists no frame rates. Its drivers choose the nearest to the rate requested. */
  fps?: number;
  format?: string;
}

/** Runs ffmpeg with these arguments, and returns its log. */
type RunFfmpeg = (args: string[]) => Promise<string>;

const ffmpegLog: RunFfmpeg = async (args) => (await startFfmpeg(args, 'info').exited).log;

function bestMode(modes: Mode[], { size, fps }: CameraChoice): Mode | undefined {
  const pixelsOf = ({ width, height }: Mode): number => width * height;
  const isCompressed = (mode: Mode): number => Number(mode.format === 'mjpeg');
  const rateOf = (mode: Mode): number => Math.min(mode.fps ?? WANTED_FPS, WANTED_FPS);
  const fitting = modes
    .filter((mode) =>
      size ? mode.width === size.width && mode.height === size.height : pixelsOf(mode) <= MAX_PIXELS,
    )
    .filter(
      (mode) =>
        mode.format !== 'h264' &&
        mode.format !== 'hevc' &&
        rateOf(mode) + 0.5 >= Math.min(fps ?? USABLE_FPS, WANTED_FPS),
    );
  // Without a listed rate, a mode over 1080p other than 4K is often a slow mode for stills. Motion JPEG wins ties,
  // because USB is too slow for raw frames.
  const mayBeSlow = (mode: Mode): number =>
    Number(
      mode.fps === undefined && pixelsOf(mode) > FULL_HD_PIXELS && pixelsOf(mode) !== 4 * FULL_HD_PIXELS,
    );
  return fitting.sort(
    (a, b) =>
      mayBeSlow(a) - mayBeSlow(b) ||
      pixelsOf(b) - pixelsOf(a) ||
      rateOf(b) - rateOf(a) ||
      isCompressed(b) - isCompressed(a),
  )[0];
}

function modeFlags(mode: Mode | undefined, { size, fps }: CameraChoice): string[] {
  const picture = size ?? mode;
  const listed =
    mode?.fps && (!fps || Math.abs(mode.fps - fps) < 0.5) && mode.fps < WANTED_FPS + 0.5
      ? mode.fps
      : undefined;
  return [
    ...(picture ? ['-video_size', `${picture.width}x${picture.height}`] : []),
    '-framerate',
    String(listed ?? fps ?? WANTED_FPS),
  ];
}

async function video4linux(choice: CameraChoice, run: RunFfmpeg): Promise<string[]> {
  const name = choice.device ?? '0';
  const device = ['-i', /^\d+$/.test(name) ? `/dev/video${name}` : name];
  const listing = await run(['-f', 'v4l2', '-list_formats', 'all', ...device]);
  const modes = [...listing.matchAll(/(?:Raw|Compressed) *: +([a-z\d]+) : .* :(.*)/g)].flatMap(
    ([, format, sizes]) =>
      [...sizes.matchAll(/ (\d+)x(\d+)/g)].map(([, width, height]) => ({
        format,
        width: Number(width),
        height: Number(height),
      })),
  );
  const mode = bestMode(modes, choice);
  const format = mode?.format ? ['-input_format', mode.format] : [];
  return ['-f', 'v4l2', ...format, ...modeFlags(mode, choice), ...device];
}

async function firstDirectShowCamera(run: RunFfmpeg): Promise<string> {
  const listing = await run(['-f', 'dshow', '-list_devices', 'true', '-i', 'dummy']);
  // Before version 5, ffmpeg listed the cameras under a heading.
  const name = (/\] +"(.+)" \(video/.exec(listing) ?? /video devices.*\n.*\] +"(.+)"/.exec(listing))?.[1];
  if (!name) throw new AldisError('io', 'No camera was found. Connect one, or name it after --camera.');
  return name;
}

async function directShow(choice: CameraChoice, run: RunFfmpeg): Promise<string[]> {
  const device = ['-i', `video=${choice.device ?? (await firstDirectShowCamera(run))}`];
  const listing = await run(['-f', 'dshow', '-list_options', 'true', ...device]);
  const modes = [
    ...listing.matchAll(/(?:vcodec|pixel_format)=(\w+) +min .* max s=(\d+)x(\d+) fps=([\d.]+)/g),
  ].map(([, format, width, height, fps]) => ({
    format,
    width: Number(width),
    height: Number(height),
    fps: Number(fps),
  }));
  const mode = bestMode(modes, choice);
  const format = mode?.format ? [mode.format === 'mjpeg' ? '-vcodec' : '-pixel_format', mode.format] : [];
  return ['-f', 'dshow', '-rtbufsize', '64M', ...format, ...modeFlags(mode, choice), ...device];
}

async function avFoundation(choice: CameraChoice, run: RunFfmpeg): Promise<string[]> {
  const device = ['-i', `${choice.device ?? 0}:none`];
  // AVFoundation lists a camera's modes only in the error for an unsupported mode.
  const listing = await run(['-f', 'avfoundation', '-video_size', '2x2', ...device]);
  const modes = [...listing.matchAll(/(\d+)x(\d+)@\[[\d.]+ ([\d.]+)\]fps/g)].map(
    ([, width, height, fps]) => ({ width: Number(width), height: Number(height), fps: Number(fps) }),
  );
  return ['-f', 'avfoundation', ...modeFlags(bestMode(modes, choice), choice), ...device];
}

/** ffmpeg's input arguments. The device may also be a named pipe, or a file, which is read at its playing speed. */
export async function cameraInput(
  choice: CameraChoice,
  platform = process.platform,
  run = ffmpegLog,
): Promise<string[]> {
  const { device } = choice;
  // A number is a camera's index, and a camera's name on Windows may not be a valid path.
  const isPath = device && !/^\d+$/.test(device) && existsSync(device);
  const stats = isPath ? statSync(device) : undefined;
  if (device && (stats?.isFile() || stats?.isFIFO()))
    return [...(stats.isFile() ? ['-re'] : []), ...fileInput(device)];
  const flagsFor = platform === 'win32' ? directShow : platform === 'darwin' ? avFoundation : video4linux;
  return flagsFor(choice, run);
}
