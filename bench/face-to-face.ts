// CONDITIONS=poor,third runs only the conditions whose names contain one of those words.

import { bytesPerSecond } from '../core/screen/layout.ts';
import type { CameraSettings } from '../core/screen/simulation/settings.ts';
import { MAX_SPEED } from '../core/screen/speeds.ts';
import { CAMERA_PROFILES } from './camera-profiles.ts';
import { CameraReader, FaceLoop } from './face-loop.ts';
import { GoodputMeter } from './goodput.ts';
import type { Report } from './measure.ts';
import { sampleScreen } from './sample-screen.ts';

const DEADLINE_SECONDS = 6;
/** Long enough to cover every phase between a camera's frames and the screen's. */
const MEASURED_SECONDS = 1.7;
/** Time for finding a fixed speed's grid. The speed is abandoned if nothing is read in twice this time. */
const FINDING_SECONDS = 0.25;

const { good, phone, fast, uhd, laptop, poor } = CAMERA_PROFILES;
const thirdOut = { ...good, panX: 0.39 };

/** Where two cameras are listed, the second replaces the first at the deadline, and gets a deadline of its own. */
const CONDITIONS: Record<string, CameraSettings[]> = {
  good: [good],
  phone: [phone],
  fast: [fast],
  uhd: [uhd],
  laptop: [laptop],
  poor: [poor],
  'fill 0.6': [{ ...good, fill: 0.6 }],
  'a third out of view at the side': [thirdOut],
  'a third out of view at the top': [{ ...laptop, panY: 0.42 }],
  'gain 2.5, then normal': [{ ...good, gain: 2.5 }, good],
  'laptop, then gain 2.5': [laptop, { ...laptop, gain: 2.5 }],
  'phone, then knocked aside and blurred': [phone, { ...phone, panX: -0.3, blur: 1.6 }],
};

const { blocks, layoutAt, showing } = await sampleScreen(4e6);
const fixedRates = new Map<CameraSettings, Map<number, number>>();

async function fixedRate(camera: CameraSettings, speed: number): Promise<number> {
  const known = fixedRates.get(camera) ?? new Map<number, number>();
  fixedRates.set(camera, known);
  if (known.has(speed)) return known.get(speed) ?? 0;
  const [reader, goodput] = [new CameraReader(camera, showing(speed)), new GoodputMeter()];
  const end = FINDING_SECONDS + MEASURED_SECONDS;
  for (let { frameEndsAt } = reader; frameEndsAt < end; { frameEndsAt } = reader) {
    goodput.add(await reader.readNextFrame(), frameEndsAt);
    if (frameEndsAt > 2 * FINDING_SECONDS && goodput.rate(0, frameEndsAt) === 0) break;
  }
  known.set(speed, goodput.rate(FINDING_SECONDS, end));
  return goodput.rate(FINDING_SECONDS, end);
}

/** Skips speeds that cannot win: those that send too little, or whose modules are under one camera pixel. */
async function bestFixed(camera: CameraSettings): Promise<{ speed: number; rate: number }> {
  let best = { speed: 0, rate: 0 };
  for (let speed = MAX_SPEED; speed >= 1; speed--) {
    const layout = layoutAt(speed);
    const offered = bytesPerSecond(layout);
    if (offered <= best.rate || (layout.modulePixels * camera.fill * camera.width) / 1920 < 1) continue;
    const rate = await fixedRate(camera, speed);
    if (rate > best.rate) best = { speed, rate };
  }
  return best;
}

export async function benchFaceToFace(report: Report): Promise<void> {
  const words = process.env.CONDITIONS?.split(',') ?? [''];
  const kilobytes = (rate: number): string => (rate / 1000).toFixed(rate < 1e5 ? 1 : 0);
  for (const [name, cameras] of Object.entries(CONDITIONS)) {
    if (!words.some((word) => name.includes(word))) continue;
    const loop = new FaceLoop(blocks, cameras[0]);
    for (const [phase, camera] of cameras.entries()) {
      const [start, end] = [phase * DEADLINE_SECONDS, (phase + 1) * DEADLINE_SECONDS];
      if (phase > 0) loop.change(camera);
      await loop.runUntil(end + 0.1);
      const rate = loop.goodput.rate(end - MEASURED_SECONDS, end);
      const best = await bestFixed(camera);
      // Speed 2 is filmed only if its full rate could beat the measured rate.
      const offered = bytesPerSecond(layoutAt(2));
      const floor = rate > offered ? 0 : await fixedRate(camera, 2);
      const modes = loop.modes
        .filter(({ seconds }) => seconds >= start)
        .map(
          ({ speed, layout, seconds }) =>
            `${speed} (${layout.columns}×${layout.rows}) at ${(seconds - start).toFixed(1)} s`,
        );
      report({
        name: `Face to face, ${name}${cameras.length > 1 ? `, part ${phase + 1}` : ''}`,
        result: `${kilobytes(rate)} kB/s, ${((100 * rate) / best.rate).toFixed(0)}% of speed ${best.speed}'s ${kilobytes(best.rate)}; chose ${modes.join(', ')}`,
        target: `80%${floor > 0 ? `, and speed 2's ${kilobytes(floor)}` : ''}`,
        met: rate >= 0.8 * best.rate && rate >= floor,
      });
    }
  }
}
