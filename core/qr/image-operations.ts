import { clamp } from '../bytes.ts';
import type { LumaImage } from './image.ts';

export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The part of a region that lies inside the image, on whole pixels. */
export function clipRegion(image: LumaImage, region: Region): Region {
  const left = clamp(Math.round(region.left), 0, image.width - 1);
  const top = clamp(Math.round(region.top), 0, image.height - 1);
  return {
    left,
    top,
    width: clamp(Math.round(region.width), 1, image.width - left),
    height: clamp(Math.round(region.height), 1, image.height - top),
  };
}

export function crop(image: LumaImage, { left, top, width, height }: Region): LumaImage {
  const data = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const start = (top + y) * image.width + left;
    data.set(image.data.subarray(start, start + width), y * width);
  }
  return { data, width, height };
}

export function inverted({ data, width, height }: LumaImage): LumaImage {
  const negative = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) negative[at] = 255 - data[at];
  return { data: negative, width, height };
}

/** Whether most of the image's border is dark, which suggests a negative, since paper is light. */
export function isDarkAround({ data, width, height }: LumaImage): boolean {
  const SAMPLES = 50;
  const levelAt = (x: number, y: number): number =>
    data[Math.floor(y * height) * width + Math.floor(x * width)];
  const levels = Array.from({ length: SAMPLES }, (_, i) => (i + 0.5) / SAMPLES).flatMap((t) =>
    [0.02, 0.98].flatMap((edge) => [levelAt(t, edge), levelAt(edge, t)]),
  );
  return levels.filter((level) => level < 100).length > levels.length / 2;
}

/** Downsamples by a whole factor, with a box filter. */
export function shrink(image: LumaImage, factor: number): LumaImage {
  const width = Math.floor(image.width / factor);
  const height = Math.floor(image.height / factor);
  const data = new Uint8Array(width * height);
  const sums = new Uint32Array(width);
  for (let y = 0; y < height; y++) {
    sums.fill(0);
    for (let row = y * factor; row < (y + 1) * factor; row++) {
      for (let x = 0, at = row * image.width; x < width; x++)
        for (let i = 0; i < factor; i++) sums[x] += image.data[at++];
    }
    for (let x = 0; x < width; x++) data[y * width + x] = sums[x] / factor ** 2;
  }
  return { data, width, height };
}

/**
 * Twice the size, in linear light and sharpened. A general reader thresholds pixels and counts their
 * runs, so this lets it find codes whose modules are under two pixels wide.
 */
export function magnify({ data, width, height }: LumaImage, sharpening: number): LumaImage {
  const sharp = new Uint8ClampedArray(data.length);
  for (let at = width; at < data.length - width; at++) {
    const around = data[at - 1] ** 2 + data[at + 1] ** 2 + data[at - width] ** 2 + data[at + width] ** 2;
    sharp[at] = ((1 + 4 * sharpening) * data[at] ** 2 - sharpening * around) / 255;
  }
  const large = new Uint8Array(4 * data.length);
  for (let y = 1; y < 2 * height - 1; y++) {
    const near = (y >> 1) * width;
    const far = near + (y & 1 ? width : -width);
    for (let x = 0, out = y * 2 * width + 1; x < width - 1; x++, out += 2) {
      const left = 3 * sharp[near + x] + sharp[far + x];
      const right = 3 * sharp[near + x + 1] + sharp[far + x + 1];
      large[out] = (3 * left + right) >> 4;
      large[out + 1] = (left + 3 * right) >> 4;
    }
  }
  return { data: large, width: 2 * width, height: 2 * height };
}
