// A frame exposed while the screen changed shows two codes at once: mixed, or one above the other.
// Taking away a code that is known leaves the other, and what is left helps with the next frame.
// Frames that show the same code, each too noisy to read, are added up.
import { clamp, sum } from '../../bytes.ts';
import type { Soft } from '../codec/codec.ts';
import { type Decoded, decodeSoft } from '../decode.ts';
import { compareCells, type Likeness, mixCells } from './cells.ts';

/** A share below this is chance. */
const PRESENT = 0.2;
/** What remains is worth a decode once it is this many times the noise. */
const WORTH_DECODING = 2.2;
/** Below the first, two pictures show different codes. From the second, they show the same. */
const SAME_CODE = [0.45, 0.7];
const FAINT = 0.3;
const PREVAILING = 0.7;
/** A picture was a blend if another code explains this much of what the first left. Compression leaves less. */
const BLEND_EXPLAINS = 0.4;
/** A camera drifts slowly against the screen, so one blend foretells more. */
const BLENDS_LAST_FRAMES = 3;
const MAX_SUMMED = 6;

interface Remainder {
  soft: Soft;
  cells: Likeness[];
}

/** The mean of recent frames that were not read, and how many of them it holds in each cell. */
interface Sum {
  soft: Soft;
  counts: number[];
}

function mean(cells: Likeness[], field: keyof Likeness): number {
  let total = 0;
  for (const cell of cells) total += cell[field];
  return total / Math.max(cells.length, 1);
}

/** The share of a picture's power that is this code. */
function explains(code: Soft, picture: Soft): number {
  const cells = compareCells(picture, code);
  const own = sum(cells.map(({ share }) => share ** 2)) / cells.length;
  return own / (own + mean(cells, 'restPower'));
}

export interface Unblended {
  codes: Decoded[];
  /** Set when the frame showed one code and nothing else, which makes it fit to learn from. */
  clean: Decoded | null;
}

/** Decodes one place on the screen, frame after frame. */
export class Unblender {
  private readonly size: number;
  /** The mean square error of a clean frame here. */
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

  /** `soft` is linear in the light. `pictures` show the same, but are made for reading and not for subtracting. */
  decode(soft: Soft, pictures: Iterable<Soft>): Unblended {
    const { known: previous, earlier } = this;
    const before = previous ? compareCells(soft, previous) : [];
    const share = mean(before, 'share');
    const lingers = share > PRESENT || before.some((cell) => cell.share > 2 * PRESENT);
    const isFadingIn = earlier !== null && !lingers && mean(earlier.cells, 'restPower') > 1.5 * this.noise;
    // Where the last code lingers but does not prevail, the picture as it stands would only waste time.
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
      // Other pictures of a blend are no better.
      if (decoded || this.framesSinceBlend < 2) return decoded;
    }
    return last && this.decodeSummed(last);
  }

  /** Takes a code away, and reads or keeps what remains, unless that is only the code before it, fading out. */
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

  /** The code that was fading in on the last frame is the one fading out on this one, in the same places. */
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
