import { clamp } from '../bytes.ts';
import { type CodeLocation, centreOf, type ImageQuality, type LumaImage, sideOf } from './image.ts';

const SAMPLES = 1024;
/** The module size to assume when no code is known. */
const USUAL_MODULE_PIXELS = 2;
const FAR_MODULES = 5;
/** A floor for the variance, above that of a plain wall's noise, so that noise does not count as texture. */
const LEAST_VARIANCE = 150;
const WHITE_PERCENTILE = 0.9;
/** The levels that count as saturated. White is 235 in video and 255 in JPEG, and compression scatters both. */
const CEILINGS = { video: 230, videoMost: 238, jpeg: 246 };
/** The R2 low-discrepancy sequence, which spreads samples evenly and does not alias with a grid of modules. */
const STEPS = [0.7548776662, 0.569840291];

function levelAt(counts: Int32Array, fraction: number): number {
  let level = 0;
  for (let below = counts[0]; below < fraction * SAMPLES; below += counts[level]) level++;
  return level;
}

function countFrom(counts: Int32Array, least: number): number {
  return counts.subarray(least).reduce((total, count) => total + count, 0);
}

export function qualityOf(
  { data, width, height }: LumaImage,
  locations: readonly CodeLocation[],
): ImageQuality {
  const middle = {
    x: width / 2,
    y: height / 2,
    across: width / 2,
    down: height / 2,
    module: USUAL_MODULE_PIXELS,
  };
  const areas = locations.map(({ corners, size }) => {
    const side = sideOf(corners);
    return { ...centreOf(corners), across: 0.7 * side, down: 0.7 * side, module: side / size };
  });
  const levelOf = (x: number, y: number): number =>
    data[(clamp(y, 0, height - 1) | 0) * width + (clamp(x, 0, width - 1) | 0)];
  const counts = new Int32Array(256);
  let [total, squares, near, far, checksum] = [0, 0, 0, 0, 0];
  for (let i = 0; i < SAMPLES; i++) {
    const u = (i * STEPS[0]) % 1;
    const v = (i * STEPS[1]) % 1;
    const area = areas.length > 0 ? areas[Math.floor((i * areas.length) / SAMPLES)] : middle;
    const x = area.x + (u - 0.5) * area.across;
    const y = area.y + (v - 0.5) * area.down;
    const level = levelOf(x, y);
    counts[level]++;
    total += level;
    squares += level * level;
    near += (levelOf(x + area.module, y) - level) ** 2;
    far += (levelOf(x + FAR_MODULES * area.module, y) - level) ** 2;
    if (i % 4 === 0) checksum = (Math.imul(checksum, 31) + levelOf(u * width, v * height)) | 0;
  }
  const unrelated = 2 * Math.max(squares - total ** 2 / SAMPLES, LEAST_VARIANCE * SAMPLES);
  const brightest = levelAt(counts, 0.995);
  const ceiling = brightest > CEILINGS.videoMost ? CEILINGS.jpeg : CEILINGS.video;
  return {
    white: levelAt(counts, WHITE_PERCENTILE) / 255,
    clipped: countFrom(counts, ceiling) / countFrom(counts, brightest >> 1),
    softness: 1 - near / unrelated,
    busyness: far / unrelated,
    checksum,
  };
}
