// Finds codes that stand apart on paper by their look alone, as on a key's backup or a page of one large code.
import { crop, shrink, within } from '../qr/enhance.ts';
import type { LumaImage } from '../qr/image.ts';
import type { Patch } from './page-measure.ts';
import { mean, variance } from './page-measure.ts';

const THUMBNAIL_PIXELS = 150;
/** Wide enough to even out fine modules, and then large ones. In thumbnail pixels. */
const SMOOTHINGS = [2, 6];
/** Smoothed codes are darker than this share of the paper's level, and text is not. */
const DARK = 0.76;
const LEAST_SIDE = 18;
/** Its area, next to that of a rectangle with its moments. A disc has 1.047, and a ragged shape less than 1. */
const FULLNESS = { least: 0.95, most: 1.035 };
/** A page's whole grid is longer than this. */
const LEAST_ASPECT = 0.87;
/** An upright square this large lies inside it, however it is turned. */
const INSIDE = 0.7;
/** Codes are even all over, and their speckle averages out as noise does. A photo has large shapes, and a plain square none. */
const MOST_UNEVENNESS = 0.036;
const LEAST_SPECKLE = 0.04;
const SPECKLE_OVER_UNEVENNESS = 2.5;

export interface LoneCodes extends Patch {
  count: number;
  /** In pixels. */
  side: number;
}

interface Square {
  x: number;
  y: number;
  side: number;
}

/** Across and then down. */
function smoothed({ data, width }: LumaImage, reach: number): Uint8Array {
  const along = (levels: Uint8Array, step: number): Uint8Array =>
    levels.map((own, at) => {
      let total = 0;
      for (let k = -reach; k <= reach; k++) total += levels[at + k * step] ?? own;
      return total / (2 * reach + 1);
    });
  return along(along(data, 1), width);
}

/** Empties `isDark`. The image's edge cuts what it touches, so that is left out. */
function* patchesIn(isDark: Uint8Array, width: number): Generator<number[]> {
  const isAtEdge = (at: number): boolean =>
    at < width || at >= isDark.length - width || at % width === 0 || at % width === width - 1;
  for (let first = isDark.indexOf(1); first >= 0; first = isDark.indexOf(1, first)) {
    const patch = [first];
    isDark[first] = 0;
    for (const at of patch)
      for (const next of [at - 1, at + 1, at - width, at + width]) {
        if (isDark[next]) patch.push(next);
        isDark[next] = 0;
      }
    if (patch.length >= LEAST_SIDE ** 2 && !patch.some(isAtEdge)) yield patch;
  }
}

/** By its moments, which turning does not change. */
function squareOf(patch: number[], width: number): Square | null {
  const [xs, ys] = [patch.map((at) => at % width), patch.map((at) => Math.floor(at / width))];
  const [x, y] = [mean(xs), mean(ys)];
  const [xx, yy] = [variance(xs), variance(ys)];
  const xy = mean(xs.map((each, i) => (each - x) * (ys[i] - y)));
  const spread = Math.hypot(xx - yy, 2 * xy);
  const [long, short] = [spread, -spread].map((term) => Math.sqrt(6 * (xx + yy + term)));
  const fullness = patch.length / (long * short);
  return short > LEAST_ASPECT * long && fullness > FULLNESS.least && fullness < FULLNESS.most
    ? { x, y, side: Math.sqrt(patch.length) }
    : null;
}

/** `thumbnail` comes from `thumbnailOf(image)`, so that the full image is shrunk only once. */
export function findLoneCodes(image: LumaImage, thumbnail: LumaImage): LoneCodes | null {
  const factor = Math.floor(Math.min(thumbnail.width, thumbnail.height) / THUMBNAIL_PIXELS);
  const small = shrink(thumbnail, factor);
  const scale = factor * Math.floor(image.width / thumbnail.width);
  const paperLevel = small.data.toSorted()[Math.floor(0.85 * small.data.length)];
  const middleOf = ({ x, y, side }: Square): LumaImage => {
    const [reach, across] = [(INSIDE * side) / 2, INSIDE * side * scale];
    const region = { left: (x - reach) * scale, top: (y - reach) * scale, width: across, height: across };
    return crop(image, within(image, region));
  };
  function looksLikeCode(square: Square): boolean {
    const middle = middleOf(square);
    const [unevenness, speckle] = [4, 16].map((cells) => {
      const { data } = shrink(middle, Math.floor(Math.min(middle.width, middle.height) / cells));
      return Math.sqrt(variance(data)) / paperLevel;
    });
    return (
      unevenness < MOST_UNEVENNESS && speckle > Math.max(LEAST_SPECKLE, SPECKLE_OVER_UNEVENNESS * unevenness)
    );
  }
  for (const reach of SMOOTHINGS) {
    const isDark = smoothed(small, reach).map((level) => Number(level < DARK * paperLevel));
    const squares = [...patchesIn(isDark, small.width)]
      .flatMap((patch) => squareOf(patch, small.width) ?? [])
      .filter(looksLikeCode);
    if (squares.length > 0)
      return {
        count: squares.length,
        side: squares[0].side * scale,
        paperLevel,
        sample: middleOf(squares[0]),
      };
  }
  return null;
}
