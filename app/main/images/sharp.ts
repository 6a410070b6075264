import type { LumaImage } from '../../../core/qr/image.ts';

/** Imports sharp on demand, since it is a large native library that most commands never need. */
export async function loadSharp(): Promise<typeof import('sharp').default> {
  const { default: sharp } = await import('sharp');
  sharp.cache(false);
  return sharp;
}

export async function lumaAsPng({ data, width, height }: LumaImage): Promise<Uint8Array> {
  const sharp = await loadSharp();
  const image = sharp(data, { raw: { width, height, channels: 1 }, limitInputPixels: false });
  return image.toColourspace('b-w').png({ compressionLevel: 3 }).toBuffer();
}
