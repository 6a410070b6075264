import { decode } from 'fast-png';
import { AldisError } from '../../../core/errors.ts';
import type { Pixels } from '../../../core/picture/slots.ts';
import { type LumaImage, lumaFromRgba } from '../../../core/qr/image.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import type { ImageKind } from '../../service/carriers/picture/image-format.ts';
import { addHiddenData } from '../../service/carriers/picture/reveal.ts';
import type { PageResult } from '../../service/reading/input.ts';
import { readStillImage } from '../../service/reading/stills.ts';
import { zxingWasm } from '../wasm.ts';

const PALETTE = 3;

let isReady: Promise<void> | undefined;

/** The bitmap's pixels, drawn over white so that transparent areas look like paper. */
function pixelsOf(bitmap: ImageBitmap): Pixels & { data: Uint8Array } {
  const { width, height } = bitmap;
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context)
    throw new AldisError(
      'limit',
      `it is ${width}×${height} pixels, which is more than this browser can draw`,
    );
  context.fillStyle = '#fff';
  context.fillRect(0, 0, width, height);
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return {
    data: new Uint8Array(context.getImageData(0, 0, width, height).data.buffer),
    width,
    height,
    channels: 4,
  };
}

/** A canvas rounds transparent and 16-bit samples, and some browsers add noise to it, so a PNG is decoded here. */
function samplesOfPng(bytes: Uint8Array): Pixels | null {
  const [depth, colourType] = bytes.subarray(24, 26);
  if (depth < 8 || colourType === PALETTE) return null;
  try {
    const { data, width, height, channels } = decode(bytes);
    return { data: data as Pixels['data'], width, height, channels };
  } catch {
    return null;
  }
}

export async function readStillInPage(image: LumaImage): Promise<PageResult> {
  isReady ??= zxingWasm().then(provideZxing);
  await isReady;
  return readStillImage(image);
}

interface PictureRequest {
  bitmap: ImageBitmap;
  /** The file itself, if it is a PNG. */
  png: Uint8Array | null;
  kind: ImageKind;
  passphrase?: string;
}

export async function readPictureInPage({
  bitmap,
  png,
  kind,
  passphrase,
}: PictureRequest): Promise<PageResult> {
  const pixels = pixelsOf(bitmap);
  const seen = await readStillInPage(lumaFromRgba(pixels.data, pixels.width, pixels.height));
  return addHiddenData(seen, kind, async () => (png && samplesOfPng(png)) ?? pixels, passphrase);
}
