import type { LumaImage, Reading } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import { bundledWasm } from '../bundled.ts';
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

export async function readPage({ file, page }: { file: ImageFile; page: number }): Promise<Reading> {
  return reader.readStill(await lumaOf(file, page));
}
