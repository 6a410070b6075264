import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type Screen, SimulatedCamera } from '../core/screen/simulation/camera.ts';
import type { CameraSettings } from '../core/screen/simulation/settings.ts';

/** Films a screen until `endSeconds` on its clock, as Motion JPEG in an .avi or .mjpeg file. */
export async function film(
  settings: CameraSettings,
  screen: Screen,
  endSeconds: number,
  path: string,
): Promise<void> {
  const { width, height, fps, jpeg } = settings;
  const input = `-f rawvideo -pix_fmt gray -s ${width}x${height} -r ${fps} -i -`;
  const output = `-c:v mjpeg -pix_fmt yuvj420p -q:v ${jpeg}`;
  const ffmpeg = spawn('ffmpeg', [...`-v error -y ${input} ${output}`.split(' '), path], {
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  const closed = once(ffmpeg, 'close');
  const camera = new SimulatedCamera(settings, screen);
  for (let frame = 0; camera.endOf(frame) < endSeconds; frame++) {
    if (!ffmpeg.stdin.write(camera.capture(frame).data)) await once(ffmpeg.stdin, 'drain');
  }
  ffmpeg.stdin.end();
  const [status] = await closed;
  if (status !== 0) throw new Error('ffmpeg could not encode the film.');
}
