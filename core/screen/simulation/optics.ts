// Operations on planes of light that the camera and paper models share.
import { clamp } from '../../bytes.ts';
import { mix32 } from '../../random.ts';

/** Close to a unit Gaussian: the sum of a hash's four bytes. */
export function noiseAt(key: number): number {
  const hash = mix32(key);
  return ((hash & 255) + ((hash >>> 8) & 255) + ((hash >>> 16) & 255) + (hash >>> 24) - 510) / 147.8;
}

export function blurred(plane: Float32Array, width: number, sigma: number): Float32Array {
  const height = plane.length / width;
  const radius = Math.ceil(3 * sigma);
  const taps = Float64Array.from({ length: 2 * radius + 1 }, (_, i) =>
    Math.exp(-((i - radius) ** 2) / (2 * sigma * sigma)),
  );
  const total = taps.reduce((a, b) => a + b);
  const result = new Float32Array(plane.length);
  const line = new Float64Array(width + 2 * radius);
  for (let y = 0; y < height; y++) {
    line.fill(0);
    for (let i = 0; i < taps.length; i++) {
      const from = clamp(y + i - radius, 0, height - 1) * width;
      const tap = taps[i] / total / total;
      for (let x = 0; x < width; x++) line[radius + x] += tap * plane[from + x];
    }
    line.fill(line[radius], 0, radius).fill(line[radius + width - 1], radius + width);
    for (let x = 0; x < width; x++) {
      let value = taps[radius] * line[x + radius];
      for (let i = 0; i < radius; i++) value += taps[i] * (line[x + i] + line[x + 2 * radius - i]);
      result[y * width + x] = value;
    }
  }
  return result;
}
