// Reads and writes a cover picture's sample values exactly, with no colour conversion.

import type { Channels } from 'sharp';
import type { CancelSignal } from '../../../../core/errors.ts';
import { toAldisError } from '../../../../core/failures.ts';
import { reworded } from '../../../../core/input-errors.ts';
import { type HiddenData, hideInPixels } from '../../../../core/picture/hiding.ts';
import type { Pixels } from '../../../../core/picture/slots.ts';
import { quote } from '../../../../core/text.ts';
import { bytesOf, decodingImage, type ImageFile, imageFileAt, openImage } from '../../images/open-image.ts';
import { loadSharp } from '../../images/sharp.ts';
import { appearanceChunks, profileChunk, withChunks } from './png-chunks.ts';

export interface Cover {
  pixels: Pixels;
  /** PNG chunks, such as the colour profile, that preserve the picture's appearance. */
  chunks: Uint8Array[];
}

function colourspaceFor(isGrey: boolean, isDeep: boolean): string {
  if (isGrey) return isDeep ? 'grey16' : 'b-w';
  return isDeep ? 'rgb16' : 'srgb';
}

/** Applies the EXIF orientation to the pixels, because the output has no EXIF data. */
export async function readCover(file: ImageFile): Promise<Cover> {
  const { space, depth, icc, hasAlpha } = await (await openImage(file)).metadata();
  // PNG does not support CMYK, so only a CMYK picture is converted, by its colour profile.
  const isCmyk = space === 'cmyk';
  const isGrey = space === 'b-w' || space === 'grey16';
  const isDeep = depth === 'ushort';
  const colourspace = colourspaceFor(isGrey, isDeep);
  let image = (await openImage(file, 0, { ignoreIcc: !isCmyk })).autoOrient();
  if (!isCmyk) image = image.pipelineColourspace(colourspace);
  // sharp's raw output drops a grey picture's alpha, so it is read as RGBA and reduced to two channels afterwards.
  image = image
    .toColourspace(colourspaceFor(isGrey && !hasAlpha, isDeep))
    .raw({ depth: isDeep ? 'ushort' : 'uchar' });
  const { data: bytes, info } = await decodingImage(() => image.toBuffer({ resolveWithObject: true }));
  let data: Pixels['data'] = isDeep
    ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2)
    : bytes;
  const isGreyWithAlpha = isGrey && info.channels === 4;
  if (isGreyWithAlpha) data = data.filter((_, i) => i % 4 >= 2);
  const chunks =
    file.kind === 'png' ? appearanceChunks(bytesOf(file)) : icc && !isCmyk ? [profileChunk(icc)] : [];
  return {
    pixels: { data, width: info.width, height: info.height, channels: isGreyWithAlpha ? 2 : info.channels },
    chunks,
  };
}

/** Runs `read` on the image at `path`, and names the cover in any error. */
export async function withCover<T>(path: string, read: (file: ImageFile) => Promise<T>): Promise<T> {
  try {
    return await read(imageFileAt(path));
  } catch (error) {
    const doing = `use ${quote(path)} as a cover`;
    throw toAldisError(
      reworded(error, (message) => `Cannot ${doing}: ${message}.`),
      doing,
    );
  }
}

async function encodeCover({
  pixels: { data, width, height, channels },
  chunks,
}: Cover): Promise<Uint8Array> {
  const sharp = await loadSharp();
  const colourspace = colourspaceFor(channels < 3, data instanceof Uint16Array);
  const png = await sharp(data, {
    raw: { width, height, channels: channels as Channels },
    limitInputPixels: false,
  })
    .pipelineColourspace(colourspace)
    .toColourspace(colourspace)
    .png({ adaptiveFiltering: true })
    .toBuffer();
  return withChunks(png, chunks);
}

/** Returns a PNG of the picture at `path`, with the data hidden in it. */
export async function hideInCover(
  hidden: HiddenData,
  path: string,
  passphrase: string | undefined,
  signal: CancelSignal,
): Promise<Uint8Array> {
  const cover = await withCover(path, readCover);
  hideInPixels(cover.pixels, hidden, passphrase, signal);
  return encodeCover(cover);
}
