import { videoFrames } from '../app/main/carriers/screen/video.ts';
import { bundledWasm } from '../app/main/system/bundled.ts';
import { sum } from '../core/bytes.ts';
import type { LumaImage, Reading } from '../core/qr/image.ts';
import { CodeReader } from '../core/qr/reader.ts';
import { provideZxing, readWithZxing } from '../core/qr/zxing.ts';
import { drawFrame, FrameSource } from '../core/screen/frames.ts';
import type { CameraSettings } from '../core/screen/simulation/settings.ts';
import type { SpeedName } from '../core/screen/speeds.ts';
import { CAMERA_PROFILES } from './camera-profiles.ts';
import { encodeVideo, film } from './film.ts';
import { GoodputMeter } from './goodput.ts';
import { medianMilliseconds, type Report } from './measure.ts';
import { sampleScreen } from './sample-screen.ts';
import { withScratch } from './scratch.ts';

const PARCEL_BYTES = 8e6;
/** A little over the 1.7 s in which a 29.4 fps camera drifts through every phase of a 30 fps screen. */
const FILM_SECONDS = 1.75;
/** zxing-wasm is slow, so it reads only this many pixels of a film. */
const STOCK_PIXELS = 52 * 1920 * 1080;

provideZxing(bundledWasm('zxing_reader.wasm'));
const { blocks, layoutAt, showing } = await sampleScreen(PARCEL_BYTES);

export { layoutAt };

interface Rate {
  kilobytesPerSecond: number;
  millisecondsPerFrame: number;
}

/** The time per frame leaves out the first frame, which is spent on finding the grid. */
async function rateOf(
  frames: LumaImage[],
  fps: number,
  read: (frame: LumaImage) => Promise<Reading>,
): Promise<Rate> {
  const goodput = new GoodputMeter();
  const times: number[] = [];
  for (const frame of frames) {
    const began = performance.now();
    const reading = await read(frame);
    times.push(performance.now() - began);
    goodput.add(reading, times.length / fps);
  }
  return {
    kilobytesPerSecond: goodput.rate(0, frames.length / fps) / 1000,
    millisecondsPerFrame: sum(times.slice(1)) / (times.length - 1),
  };
}

interface Rates {
  ours: Rate;
  stock: Rate;
}

/** Our reader and stock zxing-wasm, on the same film. */
async function ratesOn(video: string, fps: number): Promise<Rates> {
  const frames: LumaImage[] = [];
  for await (const { image } of videoFrames(video)) frames.push(image);
  const reader = new CodeReader();
  return {
    ours: await rateOf(frames, fps, (frame) => reader.readFrame(frame)),
    stock: await rateOf(frames.slice(0, STOCK_PIXELS / frames[0].data.length), fps, readWithZxing),
  };
}

/** With `megabits`, the film is a phone's H.264 recording. */
export function measureFilm(camera: CameraSettings, speed: SpeedName, megabits?: number): Promise<Rates> {
  return withScratch(async (path) => {
    const video = path(megabits ? 'film.mp4' : 'film.avi');
    await film(camera, showing(speed), (megabits ? 2 : 1) * FILM_SECONDS, video, megabits);
    return ratesOn(video, camera.fps);
  });
}

/** Models a capture card, which gets the screen's pixels with no optics between. */
function measureCapture(speed: number, codec: string): Promise<Rates> {
  return withScratch(async (path) => {
    const screen = showing(speed);
    const frames = Array.from({ length: screen.fps / 2 }, (_, i) => screen.frame(i));
    await encodeVideo(frames, screen, codec, path('capture.mkv'));
    return ratesOn(path('capture.mkv'), screen.fps);
  });
}

type Case = [
  profile: keyof typeof CAMERA_PROFILES,
  speed: SpeedName,
  target: number | null,
  (Partial<CameraSettings> & { megabits?: number })?,
];

const CASES: Case[] = [
  ['uhd', 7, 4000],
  ['fast', 6, 1800],
  ['good', 5, 800],
  ['phone', 5, 500],
  ['laptop', 3, 135],
  ['good', 4, 300],
  ['phone', 4, 170],
  ['laptop', 2, 55],
  ['poor', 1, 2],
  ['good', 4, 300, { roll: 181 }],
  ['laptop', 2, 55, { yaw: 11, blur: 1.1, fill: 0.8 }],
  ['good', 5, null, { roll: 181, yaw: 10 }],
  ['good', 5, null, { blur: 1.25 }],
  ['good', 5, null, { exposureMs: 12, shake: 7, sharpen: 0 }],
  ['good', 5, null, { fill: 0.68 }],
  ['good', 5, 500, { gain: 1.8 }],
  ['good', 5, null, { gain: 2 }],
  ['phone', 'film', 300, { megabits: 17 }],
  ['phone', 3, null, { megabits: 17 }],
  ['phone', 5, null, { megabits: 17 }],
  ['phone', 'film', null, { megabits: 8 }],
  ['phone', 2, null, { megabits: 8 }],
];

export async function benchCamera(report: Report): Promise<void> {
  const describe = ({ kilobytesPerSecond, millisecondsPerFrame }: Rate): string =>
    `${kilobytesPerSecond.toFixed(kilobytesPerSecond < 10 ? 1 : 0)} kB/s, ${millisecondsPerFrame.toFixed(0)} ms a frame`;
  function row(name: string, { ours, stock }: Rates, fps: number, target: number | null): void {
    const cores = ((ours.millisecondsPerFrame * fps) / 1000).toFixed(1);
    report({
      name,
      result: `${describe(ours)}, ${cores} cores; zxing-wasm ${describe(stock)}`,
      ...(target !== null && { target: `${target} kB/s`, met: ours.kilobytesPerSecond >= target }),
    });
  }
  for (const [profile, speed, target, changes = {}] of CASES) {
    const camera = { ...CAMERA_PROFILES[profile], ...changes };
    const name = [
      `Camera ${profile}, speed ${speed}`,
      ...Object.entries(changes).map((pair) => pair.join(' ')),
    ].join(', ');
    row(name, await measureFilm(camera, speed, changes.megabits), camera.fps, target);
  }
  for (const [name, codec] of [
    ['YUV', '-c:v rawvideo -pix_fmt yuv420p'],
    ['JPEG', '-c:v mjpeg -pix_fmt yuvj422p -q:v 8'],
  ])
    row(`Capture card's ${name}, speed 8`, await measureCapture(8, codec), 60, 9000);
  const layout = layoutAt(8);
  const source = new FrameSource(blocks);
  const [time] = medianMilliseconds(60, () => drawFrame(layout, source.next(layout)));
  report({
    name: 'Encoding and drawing a frame at speed 8',
    result: `${time.toFixed(1)} ms`,
    target: '16.7 ms',
    met: time < 1000 / layout.fps,
  });
}
