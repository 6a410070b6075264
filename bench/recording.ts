import type { CameraSettings } from '../core/screen/simulation/settings.ts';
import { CAMERA_PROFILES } from './camera-profiles.ts';
import { film } from './film.ts';
import { startProgram } from './harness.ts';
import type { Report } from './measure.ts';
import { sampleScreen } from './sample-screen.ts';
import { runAldis, withScratch } from './scratch.ts';

/** The film is long enough, at the target rate, not to loop. */
interface FilmCase {
  bytes: number;
  seconds: number;
  speed: number;
  camera: CameraSettings;
}

export const FAST_FILM: FilmCase = { bytes: 20e6, seconds: 22, speed: 5, camera: CAMERA_PROFILES.good };

/** Writes the film as Motion JPEG, and with `raw` also writes the same frames decoded. */
export async function filmCase(
  { bytes, seconds, speed, camera }: FilmCase,
  jpeg: string,
  raw?: string,
): Promise<void> {
  await film(camera, (await sampleScreen(bytes)).showing(speed), seconds, jpeg);
  const flags = '-fps_mode passthrough -pix_fmt yuv420p'.split(' ');
  if (raw) await startProgram(['ffmpeg', '-nostdin', '-i', jpeg, ...flags, raw]).finished;
}

export function benchRecording(report: Report): Promise<void> {
  return withScratch(async (path) => {
    const [fast, raw] = [path('fast.mjpeg'), path('fast.y4m')];
    await filmCase(FAST_FILM, fast, raw);
    for (const [format, video] of [
      ['raw', raw],
      ['JPEG', fast],
    ]) {
      const args = ['receive', video, '--out', path('out')];
      const { seconds, framesRead } = await runAldis<{ framesRead: number }>(
        path(`home-film-${format}`),
        args,
      );
      const played = framesRead / FAST_FILM.camera.fps;
      report({
        name: `The command on a film of speed 5, as ${format} frames`,
        result: `${played.toFixed(1)} s of it in ${seconds.toFixed(1)} s`,
        target: 'half its playing time',
        met: seconds <= played / 2,
      });
    }
  });
}
