import { readFileSync, statSync } from 'node:fs';
import type { Sharp } from 'sharp';
import { AldisError, messageOf } from '../../../core/errors.ts';
import type { ImageKind } from '../../service/carriers/picture/signs.ts';
import { checkPixelCount, MAX_PIXELS } from '../../service/reading/pixel-limit.ts';
import { loadSharp } from './sharp.ts';

const MAX_SHARP_PATH = 250;
const READ_WHOLE_BYTES = 32 * 2 ** 20;

export interface ImageFile {
  path: string;
  kind: ImageKind;
  /** For one that is not on the disk. */
  bytes?: Uint8Array;
}

export function bytesOf({ path, bytes }: ImageFile): Buffer {
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : readFileSync(path);
}

/** libvips cuts a long path short, and takes brackets for options. So it gets a path only where that saves memory. */
function sharpInput(file: ImageFile): string | Buffer {
  const { path } = file;
  const isPlain = !file.bytes && Buffer.byteLength(path) < MAX_SHARP_PATH && !path.includes('[');
  return isPlain && statSync(path).size > READ_WHOLE_BYTES ? path : bytesOf(file);
}

/** One page of any raster format, not yet decoded where the format allows that. */
export async function openImage(
  file: ImageFile,
  page = 0,
  { ignoreIcc = false, mustBeWhole = false } = {},
): Promise<Sharp> {
  const { kind } = file;
  const sharp = await loadSharp();
  const fromRgba = (data: Uint8Array | Uint8ClampedArray, width: number, height: number): Sharp =>
    sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });

  if (kind === 'bmp') {
    const bytes = bytesOf(file);
    checkPixelCount(bytes.readUInt32LE(18), Math.abs(bytes.readInt32LE(22)));
    const { decode } = await import('bmp-ts');
    const { data, width, height } = decode(bytes, { toRGBA: true, maxResolutionInMP: MAX_PIXELS / 1e6 });
    // Most BMP files leave the fourth byte zero without meaning transparency.
    for (let i = 3; i < data.length; i += 4) data[i] = 255;
    return fromRgba(data, width, height);
  }
  if (kind === 'heic') {
    const { default: heic } = await import('heic-decode');
    const images = await heic.all({ buffer: bytesOf(file) });
    try {
      const [{ width, height, decode }] = images;
      checkPixelCount(width, height);
      return fromRgba((await decode()).data, width, height);
    } finally {
      images.dispose();
    }
  }
  // A scan that is cut short still has codes worth reading.
  const image = sharp(sharpInput(file), {
    page,
    ignoreIcc,
    failOn: mustBeWhole ? 'truncated' : 'none',
    limitInputPixels: false,
    unlimited: kind === 'png',
  });
  const { width, height } = await image.metadata().catch((error) => {
    throw new AldisError(
      'malformed',
      `the picture is cut short or damaged, or of an unusual kind (${messageOf(error).trim()})`,
    );
  });
  checkPixelCount(width, height);
  return image;
}
