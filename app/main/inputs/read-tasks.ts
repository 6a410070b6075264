import { placeOfCode } from '../../../core/codes.ts';
import { coarseScanAdvice } from '../../../core/paper/coverage.ts';
import { type Hidden, revealFromPixels } from '../../../core/picture/hiding.ts';
import type { LumaImage, Reading } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import { bundledWasm } from '../bundled.ts';
import { readCover } from '../picture/cover.ts';
import { LOSSLESS_KINDS } from './file-kind.ts';
import { type ImageFile, openImage } from './open-image.ts';

provideZxing(bundledWasm('zxing_reader.wasm'));

const reader = new CodeReader();

export function readFrame(image: LumaImage): Promise<Reading> {
  return reader.readFrame(image);
}

export async function countPages(file: ImageFile): Promise<number> {
  if (file.kind === 'pdf') return (await import('./pdf-pages.ts')).countPdfPages(file.path);
  return (await (await openImage(file)).metadata()).pages ?? 1;
}

async function lumaOf(file: ImageFile, page: number): Promise<LumaImage> {
  if (file.kind === 'pdf') return (await import('./pdf-pages.ts')).renderPdfPage(file.path, page);
  const image = (await openImage(file, page))
    .autoOrient()
    .flatten({ background: '#fff' })
    .toColourspace('b-w');
  const { data, info } = await image.raw({ depth: 'uchar' }).toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

export interface PageResult {
  reading: Reading;
  hidden: Hidden | null;
  /** Set when a scan is too coarse to read. */
  advice: string | null;
}

export async function readPage({
  file,
  page,
  passphrase,
}: {
  file: ImageFile;
  page: number;
  passphrase?: string;
}): Promise<PageResult> {
  const image = await lumaOf(file, page);
  const reading = await reader.readStill(image);
  const mayHide =
    page === 0 &&
    LOSSLESS_KINDS.includes(file.kind) &&
    !reading.codes.some((code) => placeOfCode(code.bytes));
  const pixels = mayHide ? (await readCover(file)).pixels : null;
  // Without a passphrase first, since that costs nothing and a parcel may be encrypted in a plain picture.
  const hidden =
    pixels &&
    (revealFromPixels(pixels) ?? (passphrase === undefined ? null : revealFromPixels(pixels, passphrase)));
  return { reading, hidden, advice: hidden ? null : coarseScanAdvice(image, reading) };
}
