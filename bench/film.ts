import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { ScreenSize } from '../core/screen/layout.ts';
import { SimulatedCamera, type SimulatedScreen } from '../core/screen/simulation/camera.ts';
import type { CameraSettings } from '../core/screen/simulation/settings.ts';

/** What a phone's camera app gives a 1080p video at 30 frames a second. */
const PHONE_MBIT = 17;

/** `codec` holds ffmpeg's output flags. */
export async function encodeVideo(
  frames: Iterable<Uint8Array>,
  { width, height, fps }: ScreenSize & { fps: number },
  codec: string,
  path: string,
): Promise<void> {
  const flags = `-v error -y -f rawvideo -pix_fmt gray -s ${width}x${height} -r ${fps} -i - ${codec}`;
  const ffmpeg = spawn('ffmpeg', [...flags.split(' '), path], { stdio: ['pipe', 'inherit', 'inherit'] });
  const closed = once(ffmpeg, 'close');
  for (const frame of frames) if (!ffmpeg.stdin.write(frame)) await once(ffmpeg.stdin, 'drain');
  ffmpeg.stdin.end();
  const [status] = await closed;
  if (status !== 0) throw new Error('ffmpeg could not encode the film.');
}

/** Films a screen until `endSeconds` on its clock: as Motion JPEG in an .avi or .mjpeg file, or H.264 in an .mp4. */
export function film(
  settings: CameraSettings,
  screen: SimulatedScreen,
  endSeconds: number,
  path: string,
  megabits = PHONE_MBIT,
): Promise<void> {
  const camera = new SimulatedCamera(settings, screen);
  function* frames(): Generator<Uint8Array> {
    for (let frame = 0; camera.endOf(frame) < endSeconds; frame++) yield camera.capture(frame).data;
  }
  const rate = `-b:v ${megabits}M -maxrate ${megabits}M -bufsize ${megabits}M`;
  const codec = path.endsWith('.mp4')
    ? `-c:v libx264 -preset veryfast ${rate} -bf 0 -pix_fmt yuv420p`
    : `-c:v mjpeg -pix_fmt yuvj420p -q:v ${settings.jpeg}`;
  return encodeVideo(frames(), settings, codec, path);
}
