import { placeOfCode } from '../../../../core/codes.ts';
import { revealFromPixels } from '../../../../core/picture/hiding.ts';
import type { Pixels } from '../../../../core/picture/slots.ts';
import type { PageResult } from '../../reading/input.ts';
import { type ImageKind, LOSSLESS_KINDS } from './image-format.ts';

const LOSSY_KINDS: readonly ImageKind[] = ['jpeg', 'heic', 'avif'];

/**
 * Adds any hidden data to a page's result. `ownPixels` loads the unconverted samples, and is null after the first
 * page.
 */
export async function addHiddenData(
  { reading, advice }: PageResult,
  kind: ImageKind,
  ownPixels: (() => Promise<Pixels>) | null,
  passphrase?: string,
): Promise<PageResult> {
  const isLossless = LOSSLESS_KINDS.includes(kind);
  const pixels =
    ownPixels && isLossless && !reading.codes.some((code) => placeOfCode(code.bytes))
      ? await ownPixels()
      : null;
  // Tries no passphrase first: that is cheap, and an encrypted parcel may be hidden without one.
  const hidden =
    pixels &&
    (revealFromPixels(pixels) ?? (passphrase === undefined ? null : revealFromPixels(pixels, passphrase)));
  const fidelity = isLossless ? 'lossless' : LOSSY_KINDS.includes(kind) ? 'lossy' : undefined;
  // A printed page that has advice gets no `fidelity`, so that the user sees no irrelevant hint about hidden data.
  return hidden || !advice ? { reading, hidden, fidelity } : { reading, advice };
}
