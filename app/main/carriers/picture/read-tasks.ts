import { placeOfCode } from '../../../../core/codes.ts';
import { revealFromPixels } from '../../../../core/picture/hiding.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { LOSSLESS_KINDS } from '../../images/image-kind.ts';
import type { ImageFile } from '../../images/open-image.ts';
import { openImage } from '../../images/open-image.ts';
import type { Seen } from '../../images/read-codes.ts';
import { readStill } from '../../images/read-codes.ts';
import { readCover } from './cover.ts';
export async function countPages(file: ImageFile): Promise<number> {
  return (await (await openImage(file)).metadata()).pages ?? 1;
}

async function lumaOf(file: ImageFile, page: number): Promise<LumaImage> {
  const image = (await openImage(file, page))
    .autoOrient()
    .flatten({ background: '#fff' })
    .toColourspace('b-w');
  const { data, info } = await image.raw({ depth: 'uchar' }).toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

/** The codes that it shows, and what it hides. */
export async function readPicture({
  file,
  page,
  passphrase,
}: {
  file: ImageFile;
  page: number;
  passphrase?: string;
}): Promise<Seen> {
  const { reading, advice } = await readStill(await lumaOf(file, page));
  const isLossless = LOSSLESS_KINDS.includes(file.kind);
  const mayHide = page === 0 && isLossless && !reading.codes.some((code) => placeOfCode(code.bytes));
  const pixels = mayHide ? (await readCover(file)).pixels : null;
  // Without a passphrase first, since that costs nothing and a parcel may be encrypted in a plain picture.
  const hidden =
    pixels &&
    (revealFromPixels(pixels) ?? (passphrase === undefined ? null : revealFromPixels(pixels, passphrase)));
  const isLossy = ['jpeg', 'heic', 'avif'].includes(file.kind);
  return {
    reading,
    hidden,
    advice: hidden ? null : advice,
    fidelity: isLossless ? 'lossless' : isLossy ? 'lossy' : undefined,
  };
}
