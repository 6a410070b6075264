// A frame that is exposed while the screen changes shows two codes at once: mixed, or one above the other. Successive
// interference cancellation subtracts a decoded code to leave the other, and a residual that does not decode is
// combined with the next frame. Frames that show the same code, each too noisy to decode, are averaged.
import { clamp, sum } from '../../bytes.ts';
import type { Soft } from '../codec/codec.ts';
import { type Decoded, decodeSoft } from '../decode.ts';
import { compareCells, type Likeness, mixCells } from './cells.ts';

/** A code counts as present in a frame above this gain. A lower gain can be chance. */
const PRESENT = 0.2;
/** A residual is worth decoding once its power is this many times the noise. */
const WORTH_DECODING = 2.2;
/** Two frames show different codes below the first correlation, and the same code above the second. */
const SAME_CODE = [0.45, 0.7];
const FAINT = 0.3;
const PREVAILING = 0.7;
/** A frame was a blend if another code explains this fraction of its residual. Compression's ghosts explain less. */
const BLEND_EXPLAINS = 0.4;
/** A camera's phase drifts slowly against the screen, so after one blend more are expected for this many frames. */
const BLENDS_LAST_FRAMES = 3;
const MAX_SUMMED = 6;

interface Remainder {
  soft: Soft;
  cells: Likeness[];
}

/** The mean of recent frames that did not decode, and the number of frames in each of its patches. */
interface Sum {
  soft: Soft;
  counts: number[];
}

function mean(cells: Likeness[], field: keyof Likeness): number {
  let total = 0;
  for (const cell of cells) total += cell[field];
  return total / Math.max(cells.length, 1);
}

/** The fraction of a signal's power that this code explains. */
function explains(code: Soft, picture: Soft): number {
  const cells = compareCells(picture, code);
  const own = sum(cells.map(({ share }) => share ** 2)) / cells.length;
  return own / (own + mean(cells, 'restPower'));
}

export interface Unblended {
  codes: Decoded[];
  /** Set if the frame showed one code and nothing else, which makes the frame fit to train the equaliser on. */
  clean: Decoded | null;
}

/** Decodes one tile, frame after frame. */
export class Unblender {
  private readonly size: number;
  /** The mean square error of this tile in a frame with no blend. */
  private noise = 0.15;
  private framesSinceBlend = Number.POSITIVE_INFINITY;
  private known: Soft | null = null;
  private remainder: Remainder | null = null;
  private earlier: Remainder | null = null;
  private sum: Sum | null = null;
  private earlierSum: Sum | null = null;

  constructor(size: number) {
    this.size = size;
  }

  /** Starts a frame. `decode` may then be tried several times, as the sampling improves. */
  advance(isConsecutive: boolean): void {
    this.earlier = isConsecutive ? this.remainder : null;
    this.earlierSum = this.sum;
    this.framesSinceBlend++;
    this.remainder = null;
    this.sum = null;
  }

  /** `soft` is linear in the light, so codes can be subtracted from it. `candidates` are for decoding directly. */
  decode(soft: Soft, pictures: Iterable<Soft>): Unblended {
    const { known: previous, earlier } = this;
    const before = previous ? compareCells(soft, previous) : [];
    const share = mean(before, 'share');
    const lingers = share > PRESENT || before.some((cell) => cell.share > 2 * PRESENT);
    const isFadingIn = earlier !== null && !lingers && mean(earlier.cells, 'restPower') > 1.5 * this.noise;
    // If the previous code is present but not dominant, decoding before subtracting it would only waste time.
    const isMixed = share > FAINT && share < PREVAILING;
    const first = isMixed
      ? null
      : isFadingIn && this.framesSinceBlend < BLENDS_LAST_FRAMES
        ? (this.decodeWithEarlier(soft) ?? this.decodeAny(pictures))
        : (this.decodeAny(pictures) ?? this.decodeWithEarlier(soft));
    if (!first)
      return { codes: previous && lingers ? this.decodeRest(soft, previous, before, null) : [], clean: null };

    const cells = compareCells(soft, first.ideal);
    const [own, power] = [mean(cells, 'share'), mean(cells, 'restPower')];
    const error = power / own ** 2;
    const fills = own > 0.5 && cells.every((cell) => cell.share > 0.6 * own);
    const isClean = fills && error < 1.3 * this.noise;
    this.noise = clamp(isClean ? (this.noise + error) / 2 : 1.02 * this.noise + 0.002, 0.02, 0.3);
    this.known = first.ideal;
    if (earlier && explains(first.ideal, earlier.soft) > BLEND_EXPLAINS) this.framesSinceBlend = 0;
    if (isClean) return { codes: [first], clean: first };
    return { codes: [first, ...this.decodeRest(soft, first.ideal, cells, previous)], clean: null };
  }

  private decodeAny(pictures: Iterable<Soft>): Decoded | null {
    let last: Soft | null = null;
    for (last of pictures) {
      const decoded = decodeSoft(last, this.size);
      // The other equalisers do no better on a blend.
      if (decoded || this.framesSinceBlend < 2) return decoded;
    }
    return last && this.decodeSummed(last);
  }

  /** Subtracts a code, then decodes or stores the residual, unless the residual is only the previous code fading out. */
  private decodeRest(soft: Soft, taken: Soft, cells: Likeness[], before: Soft | null): Decoded[] {
    const rest = mixCells(soft, taken, (cell) => [1, -cells[cell].share]);
    const stale = before ? explains(before, rest) : 0;
    if (stale > BLEND_EXPLAINS) this.framesSinceBlend = 0;
    if (stale > BLEND_EXPLAINS / 2) return [];
    const isStrong = mean(cells, 'restPower') > WORTH_DECODING * this.noise * mean(cells, 'share') ** 2;
    const next = isStrong ? decodeSoft(rest, this.size) : null;
    if (!next) {
      this.remainder = { soft: rest, cells };
      return [];
    }
    this.known = next.ideal;
    this.framesSinceBlend = 0;
    return [next];
  }

  /** Combines this frame with the last one's residual: the code that was fading in there is fading out here. */
  private decodeWithEarlier(soft: Soft): Decoded | null {
    const { earlier, noise } = this;
    if (!earlier) return null;
    const combined = mixCells(soft, earlier.soft, (cell) => {
      const incoming = clamp(earlier.cells[cell].restPower - noise, 0, 1);
      return [(noise * Math.sqrt(1 - incoming)) / (incoming + noise), Math.sqrt(incoming)];
    });
    return decodeSoft(combined, this.size);
  }

  private decodeSummed(soft: Soft): Decoded | null {
    const earlier = this.earlierSum;
    const [unlike, alike] = SAME_CODE;
    const weights = (earlier ? compareCells(soft, earlier.soft) : []).map(
      ({ correlation }, cell) =>
        clamp((correlation - unlike) / (alike - unlike), 0, 1) * (earlier?.counts[cell] ?? 1),
    );
    const counts = weights.map((weight) => Math.min(1 + weight, MAX_SUMMED));
    const helps = earlier && weights.some((weight) => weight > 0);
    const summed = helps
      ? mixCells(soft, earlier.soft, (cell) => [1 / counts[cell], 1 - 1 / counts[cell]])
      : soft;
    const decoded = helps ? decodeSoft(summed, this.size) : null;
    this.sum = decoded ? null : { soft: summed, counts };
    return decoded;
  }
}
