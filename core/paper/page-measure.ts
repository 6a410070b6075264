// Measures a printed page in an image by its appearance, for when its codes cannot be decoded.

import type { LumaImage } from '../qr/image.ts';
import { clipRegion, crop, type Region, shrink } from '../qr/image-operations.ts';

const THUMBNAIL_PIXELS = 300;
/** Where to take cross-sections, as fractions of the page's length. A page of copies has text in its middle. */
const CROSSINGS = [0.14, 0.2, 0.27, 0.4, 0.5, 0.6, 0.73, 0.8, 0.86];
const BAND_PIXELS = 5;
/** Paper is at least this many times as light as codes, which are half ink. Text is not that much darker than paper. */
const PAPER_OVER_CODES = 1.22;
/** The gaps between codes are narrower than this, and a page's margins are wider. In thumbnail pixels. */
const MARGIN_PIXELS = 5;
const LEAST_FRACTION_OF_WIDTH = 0.4;

export interface CodeSample {
  /** A part of the image that shows only codes. */
  sample: LumaImage;
  paperLevel: number;
}

export interface PageMeasure extends CodeSample {
  /** How many pixels the codes span, across the page. */
  span: number;
  /** The paper reaches the edge of the image, as in a scan and not in a photo. */
  isScan: boolean;
}

interface Crossing {
  at: number;
  start: number;
  end: number;
  paperLevel: number;
  isScan: boolean;
}

/** The mean of `term` over the values. */
export function mean(values: Uint8Array | number[], term = (value: number): number => value): number {
  let total = 0;
  for (const value of values) total += term(value);
  return total / values.length;
}

export function variance(values: Uint8Array | number[]): number {
  const average = mean(values);
  return mean(values, (value) => (value - average) ** 2);
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Finds the codes in one cross-section. Null unless its middle is even, with a lighter margin on each side. */
function crossingOf(levels: number[], at: number): Crossing | null {
  const middle = levels.length >> 1;
  const reach = Math.floor((LEAST_FRACTION_OF_WIDTH * levels.length) / 2);
  const inner = levels.slice(middle - reach, middle + reach);
  const level = median(inner);
  const isPaper = (i: number): boolean => levels[i] > PAPER_OVER_CODES * level + 8;
  const edgeTowards = (step: number): number => {
    for (let i = middle; levels[i] !== undefined; i += step)
      if (Array.from({ length: MARGIN_PIXELS }, (_, k) => i + k * step).every(isPaper)) return i;
    return Number.NaN;
  };
  const [start, end] = [edgeTowards(-1) + 1, edgeTowards(1)];
  const unevenness = median(inner.map((each) => Math.abs(each - level)));
  const paperLevel = (levels[start - 3] + levels[end + 2]) / 2;
  if (!(end - start > 2 * reach && unevenness < 0.09 * paperLevel && level > 0.12 * paperLevel)) return null;
  return { at, start, end, paperLevel, isScan: isPaper(1) && isPaper(levels.length - 2) };
}

function measureAcross(image: LumaImage, small: LumaImage, isSideways: boolean): PageMeasure | null {
  const [across, along] = isSideways ? [small.height, small.width] : [small.width, small.height];
  const levelAt = (i: number, j: number): number =>
    small.data[isSideways ? i * small.width + j : j * small.width + i];
  const crossings = CROSSINGS.flatMap((fraction) => {
    const at = Math.floor(fraction * along);
    const band = Array.from({ length: 2 * BAND_PIXELS + 1 }, (_, k) => at + k - BAND_PIXELS);
    const levels = Array.from(
      { length: across },
      (_, i) => band.reduce((sum, j) => sum + levelAt(i, j), 0) / band.length,
    );
    return crossingOf(levels, at) ?? [];
  });
  if (crossings.length < 3) return null;
  const { at, start, end, paperLevel, isScan } = crossings.toSorted(
    (a, b) => a.end - a.start - (b.end - b.start),
  )[crossings.length >> 1];
  const scale = Math.floor(image.width / small.width);
  const [long, short] = [(end - start) * 0.6 * scale, 2 * BAND_PIXELS * scale];
  const [from, top] = [((start + end) / 2) * scale - long / 2, at * scale - short / 2];
  const region: Region = isSideways
    ? { left: top, top: from, width: short, height: long }
    : { left: from, top, width: long, height: short };
  return { span: (end - start) * scale, isScan, paperLevel, sample: crop(image, clipRegion(image, region)) };
}

/** The image shrunk by a whole factor, or null if it is too small to show a page. */
export function thumbnailOf(image: LumaImage): LumaImage | null {
  const factor = Math.floor(Math.min(image.width, image.height) / THUMBNAIL_PIXELS);
  return factor > 0 ? shrink(image, factor) : null;
}

export function measurePage(image: LumaImage, thumbnail = thumbnailOf(image)): PageMeasure | null {
  const isWide = image.width > image.height;
  return thumbnail && (measureAcross(image, thumbnail, isWide) ?? measureAcross(image, thumbnail, !isWide));
}
