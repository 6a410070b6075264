import { AldisError } from '../../../core/errors.ts';
export const MAX_PIXELS = 300_000_000;

export function checkPixelCount(width: number, height: number): void {
  if (width * height > MAX_PIXELS) {
    throw new AldisError('limit', `it is ${width}×${height} pixels, and the limit is 300 megapixels`);
  }
}
