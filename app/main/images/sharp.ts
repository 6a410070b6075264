import type { Sharp } from 'sharp';
import type { LumaImage } from '../../../core/qr/image.ts';

/** Imports sharp on demand, since it is a large native library that most commands never need. */
export async function loadSharp(): Promise<typeof import('sharp').default> {
  const { default: sharp } = await import('sharp');
  sharp.cache(false);
  return sharp;
}

async function sharpFromLuma({ data, width, height }: LumaImage): Promise<Sharp> {
  const sharp = await loadSharp();
  return sharp(data, { raw: { width, height, channels: 1 }, limitInputPixels: false }).toColourspace('b-w');
}

export async function lumaAsPng(image: LumaImage): Promise<Uint8Array> {
  return (await sharpFromLuma(image)).png({ compressionLevel: 3 }).toBuffer();
}
