import { placeOfCode } from '../../../../core/codes.ts';
import { revealFromPixels } from '../../../../core/picture/hiding.ts';
import type { Pixels } from '../../../../core/picture/slots.ts';
import type { Seen } from '../../reading/input.ts';
import type { ImageKind } from './signs.ts';
import { LOSSLESS_KINDS } from './signs.ts';

const LOSSY_KINDS: readonly ImageKind[] = ['jpeg', 'heic', 'avif'];

/** Adds what a picture hides to what it shows. `ownPixels` gives its samples unconverted, and is null for a later page. */
export async function withHidden(
  { reading, advice }: Seen,
  kind: ImageKind,
  ownPixels: (() => Promise<Pixels>) | null,
  passphrase?: string,
): Promise<Seen> {
  const isLossless = LOSSLESS_KINDS.includes(kind);
  const pixels =
    ownPixels && isLossless && !reading.codes.some((code) => placeOfCode(code.bytes))
      ? await ownPixels()
      : null;
  // Without a passphrase first, since that costs nothing and a parcel may be encrypted in a plain picture.
  const hidden =
    pixels &&
    (revealFromPixels(pixels) ?? (passphrase === undefined ? null : revealFromPixels(pixels, passphrase)));
  const fidelity = isLossless ? 'lossless' : LOSSY_KINDS.includes(kind) ? 'lossy' : undefined;
  // What is known to be a printed page is not told about hidden data.
  return hidden || !advice ? { reading, hidden, fidelity } : { reading, advice };
}
