import { prepareZXingModule, type ReaderOptions, readBarcodes } from 'zxing-wasm/reader';
import { concat, utf8 } from '../bytes.ts';
import { sizeOfVersion } from './dimensions.ts';
import type { LumaImage, Quad, Reading } from './image.ts';

let isProvided = false;

/** Each host supplies zxing's WebAssembly from its own files, because by default the package fetches it from a CDN. */
export function provideZxing(wasmBinary: ArrayBuffer): void {
  prepareZXingModule({ overrides: { wasmBinary } });
  isProvided = true;
}

/** Finds and reads codes anywhere in an image, knowing nothing beforehand. */
export async function readWithZxing(image: LumaImage, options: ReaderOptions = {}): Promise<Reading> {
  if (!isProvided) throw new Error('provideZxing must be called before reading codes');
  const { data, width, height } = image;
  // As a PGM file, the luma goes in without a detour through RGBA.
  const results = await readBarcodes(concat([utf8(`P5 ${width} ${height} 255\n`), data]), {
    formats: ['QRCode'],
    tryInvert: false,
    tryRotate: false,
    returnErrors: true,
    maxNumberOfSymbols: 255,
    ...options,
  });
  const reading: Reading = { width, height, codes: [], unread: [] };
  for (const { isValid, bytes, position, version } of results) {
    const corners: Quad = [position.topLeft, position.topRight, position.bottomRight, position.bottomLeft];
    // Micro and rectangular codes have versions such as M3 and R9x77, and no size to track.
    const size = sizeOfVersion(Number(version)) || 0;
    if (isValid) reading.codes.push({ bytes, corners, size });
    else if (size > 0) reading.unread.push({ corners, size });
  }
  return reading;
}
