import { seededRandom } from '../../bench/seeded-random.ts';
import { layoutFor } from '../../core/screen/layout.ts';
import { SimulatedCamera } from '../../core/screen/simulation/camera.ts';
import { liveScreen } from '../../core/screen/simulation/live-screen.ts';
import { randomBytes } from './data.ts';
import { pack } from './parcels.ts';

export const FULL_HD = { width: 1920, height: 1080 };
export const blocks = await pack({ data: randomBytes(400_000) }, { time: 1 });

export const layoutAt = (speed) => layoutFor(speed, FULL_HD, { symbols: 1e6, isTiny: false });
export const screenAt = (speed) => liveScreen(blocks, layoutAt(speed), FULL_HD, seededRandom(1));

export function filming(settings, speed) {
  const { columns, rows } = layoutAt(speed);
  const camera = new SimulatedCamera(settings, screenAt(speed));
  return { tiles: columns * rows, capture: (frame, adjustments?) => camera.capture(frame, adjustments) };
}
