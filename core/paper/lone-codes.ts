// Finds isolated codes by their appearance, without decoding them: on a key's backup, or a page of one large code.

import type { LumaImage } from '../qr/image.ts';
import { clipRegion, crop, shrink } from '../qr/image-operations.ts';
import { type CodeSample, mean, variance } from './page-measure.ts';

const THUMBNAIL_PIXELS = 150;
/** Box blur radii in thumbnail pixels. The first evens out fine modules, and the second large ones. */
const BLUR_RADII = [2, 6];
/** After blurring, codes are darker than this fraction of the paper's level, and text is not. */
const DARK = 0.76;
const LEAST_SIDE = 18;
/** A region's area over that of a rectangle with the same moments. A disc has 1.047, and a ragged shape under 1. */
const FULLNESS = { least: 0.95, most: 1.035 };
/** The least ratio of the short side to the long. A page's whole grid is less square than this. */
const LEAST_ASPECT = 0.87;
/** An upright square with this fraction of a code's side fits inside the code at any rotation. */
const INSIDE = 0.7;
/**
 * A code varies little at a coarse scale and much at a fine one. A photo varies at both, and a plain square at
 * neither.
 */
const MOST_UNEVENNESS = 0.036;
const LEAST_SPECKLE = 0.04;
const SPECKLE_OVER_UNEVENNESS = 2.5;

export interface LoneCodes extends CodeSample {
  count: number;
  /** The side of the first code, in pixels. */
  side: number;
}

interface Square {
  x: number;
  y: number;
  side: number;
}

/** A box blur, horizontal and then vertical. */
function boxBlurred({ data, width }: LumaImage, reach: number): Uint8Array {
  const along = (levels: Uint8Array, step: number): Uint8Array =>
    levels.map((own, at) => {
      let total = 0;
      for (let k = -reach; k <= reach; k++) total += levels[at + k * step] ?? own;
      return total / (2 * reach + 1);
    });
  return along(along(data, 1), width);
}

/** Yields each large connected dark region that does not touch the image's edge. Clears `isDark`. */
function* darkRegionsIn(isDark: Uint8Array, width: number): Generator<number[]> {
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

/** Fits a square to a region by its second moments, which rotation does not change. Null if it is not square. */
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
    return crop(image, clipRegion(image, region));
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
  for (const reach of BLUR_RADII) {
    const isDark = boxBlurred(small, reach).map((level) => Number(level < DARK * paperLevel));
    const squares = [...darkRegionsIn(isDark, small.width)]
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
