import sharp from 'sharp';
import { randomBytes } from './data.ts';

/** A soft, photograph-like picture. */
export function cover(width, height, channels = 3) {
  return sharp(randomBytes(64 * channels, width), { raw: { width: 8, height: 8, channels } }).resize(
    width,
    height,
    { fit: 'fill' },
  );
}
