import { rethrowIfBug } from '../../../../core/failures.ts';
import type { Pixels } from '../../../../core/picture/slots.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { addHiddenData } from '../../../service/carriers/picture/reveal.ts';
import { CUT_SHORT_ADVICE, type PageResult } from '../../../service/reading/input.ts';
import { decodingImage, type ImageFile, openImage } from '../../images/open-image.ts';
import { readStillImage } from '../../images/read-codes.ts';
import { readCover } from './cover.ts';

export async function countPages(file: ImageFile): Promise<number> {
  return (await (await openImage(file)).metadata()).pages ?? 1;
}

async function lumaOf(file: ImageFile, page: number, mustBeWhole: boolean): Promise<LumaImage> {
  const image = (await openImage(file, page, { mustBeWhole }))
    .autoOrient()
    .flatten({ background: '#fff' })
    .toColourspace('b-w')
    .raw({ depth: 'uchar' });
  const { data, info } = await decodingImage(() => image.toBuffer({ resolveWithObject: true }));
  return { data, width: info.width, height: info.height };
}

/** Reads the QR codes on one page of an image file, and any data that is hidden in the first page. */
export async function readPicture(request: {
  file: ImageFile;
  page: number;
  passphrase?: string;
}): Promise<PageResult> {
  const { file, page, passphrase } = request;
  const pixels = page === 0 ? async (): Promise<Pixels> => (await readCover(file)).pixels : null;
  const whole = await lumaOf(file, page, true).catch(rethrowIfBug);
  const result = await readStillImage(whole ?? (await lumaOf(file, page, false)));
  return addHiddenData(
    whole ? result : { ...result, advice: CUT_SHORT_ADVICE },
    file.kind,
    pixels,
    passphrase,
  );
}
