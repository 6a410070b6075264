import { videoFrames } from '../app/main/carriers/screen/video.ts';
import { bundledWasm } from '../app/main/system/bundled.ts';
import { packetInCode } from '../core/codes.ts';
import { decodePacket } from '../core/parcel/packet.ts';
import type { LumaImage, Reading } from '../core/qr/image.ts';
import { CodeReader } from '../core/qr/reader.ts';
import { provideZxing, readWithZxing } from '../core/qr/zxing.ts';
import { drawFrame, FrameSource } from '../core/screen/frames.ts';
import type { CameraSettings } from '../core/screen/simulation/settings.ts';
import { CAMERA_PROFILES } from './camera-profiles.ts';
import { film } from './film.ts';
import { median, medianMilliseconds, type Report } from './measure.ts';
import { sampleScreen } from './sample-screen.ts';
import { withScratch } from './scratch.ts';

const PARCEL_BYTES = 8e6;
/** A little over the 1.7 s in which a 29.4 fps camera drifts through every phase of a 30 fps screen. */
const FILM_SECONDS = 1.75;

provideZxing(bundledWasm('zxing_reader.wasm'));
const { blocks, layoutAt, showing } = await sampleScreen(PARCEL_BYTES);

export function modulePixelsAt(speed: number): number {
  return layoutAt(speed).modulePixels;
}

export interface Rate {
  kilobytesPerSecond: number;
  millisecondsPerFrame: number;
}

/** Counts each data symbol once, however many frames show it. */
async function rateOf(
  frames: LumaImage[],
  fps: number,
  read: (frame: LumaImage) => Promise<Reading>,
): Promise<Rate> {
  const bytesByPacket = new Map<string, number>();
  const times: number[] = [];
  for (const frame of frames) {
    const began = performance.now();
    const { codes } = await read(frame);
    times.push(performance.now() - began);
    for (const { bytes } of codes) {
      const packet = decodePacket(packetInCode(bytes));
      if (typeof packet !== 'string' && packet.kind === 'data')
        bytesByPacket.set(`${packet.blockId} ${packet.firstSymbolId}`, packet.symbols.length);
    }
  }
  const bytes = [...bytesByPacket.values()].reduce((total, length) => total + length, 0);
  return { kilobytesPerSecond: (bytes * fps) / frames.length / 1000, millisecondsPerFrame: median(times) };
}

/** Our reader and stock zxing-wasm, on the same film. */
export function readFilm(camera: CameraSettings, speed: number): Promise<{ ours: Rate; stock: Rate }> {
  return withScratch(async (path) => {
    await film(camera, showing(speed), FILM_SECONDS, path('film.avi'));
    const frames: LumaImage[] = [];
    for await (const frame of videoFrames(path('film.avi'))) frames.push(frame);
    const reader = new CodeReader();
    return {
      ours: await rateOf(frames, camera.fps, (frame) => reader.readFrame(frame)),
      stock: await rateOf(frames, camera.fps, (frame) => readWithZxing(frame)),
    };
  });
}

type Case = [
  profile: keyof typeof CAMERA_PROFILES,
  speed: number,
  target: number | null,
  Partial<CameraSettings>?,
];

const CASES: Case[] = [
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
  ['good', 5, null, { blur: 0.95 }],
  ['good', 5, null, { exposureMs: 12, shake: 7, sharpen: 0 }],
];

export async function benchCamera(report: Report): Promise<void> {
  const describe = ({ kilobytesPerSecond, millisecondsPerFrame }: Rate): string =>
    `${kilobytesPerSecond.toFixed(kilobytesPerSecond < 10 ? 1 : 0)} kB/s, ${millisecondsPerFrame.toFixed(0)} ms a frame`;
  for (const [profile, speed, target, changes = {}] of CASES) {
    const { ours, stock } = await readFilm({ ...CAMERA_PROFILES[profile], ...changes }, speed);
    report({
      name: [
        `Camera ${profile}, speed ${speed}`,
        ...Object.entries(changes).map((pair) => pair.join(' ')),
      ].join(', '),
      result: `${describe(ours)}; zxing-wasm ${describe(stock)}`,
      ...(target !== null && { target: `${target} kB/s`, met: ours.kilobytesPerSecond >= target }),
    });
  }
  const layout = layoutAt(5);
  const source = new FrameSource(blocks);
  const [time] = medianMilliseconds(60, () => drawFrame(layout, source.next(layout)));
  report({
    name: 'Encoding and drawing a frame at speed 5',
    result: `${time.toFixed(1)} ms`,
    target: '33 ms',
    met: time < 1000 / layout.fps,
  });
}
