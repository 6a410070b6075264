// A frame exposed while the screen changed shows two codes at once: mixed, or one above the other.
// Taking away a code that is known leaves the other, and what is left helps with the next frame.
import { type Decoded, decodeSoft } from '../decode.ts';
import type { Modules } from '../draw.ts';

/** Shares are measured over squares, since the tear runs along the camera's rows and not the code's. */
const CELL_MODULES = 22;
/** A share below this is chance. */
const PRESENT = 0.2;
/** What remains is worth a decode once it is this many times the noise. */
const WORTH_DECODING = 2.2;

interface Remainder {
  soft: Float32Array;
  /** For each cell, the mean square of what remains. */
  power: Float32Array;
}

/** Calls `visit` with each run of modules in a row that lie in one cell. */
function forEachRun(size: number, visit: (cell: number, start: number, end: number) => void): void {
  const cells = cellsAcross(size);
  for (let row = 0; row < size; row++) {
    const first = Math.floor((row * cells) / size) * cells;
    for (let i = 0; i < cells; i++) {
      visit(
        first + i,
        row * size + Math.floor((i * size) / cells),
        row * size + Math.floor(((i + 1) * size) / cells),
      );
    }
  }
}

function cellsAcross(size: number): number {
  return Math.max(1, Math.round(size / CELL_MODULES));
}

/** For each cell: how much of the code is in `soft`, and the mean square of the rest. */
function measure(soft: Float32Array, { size, data }: Modules): { shares: Float32Array; power: Float32Array } {
  const shares = new Float32Array(cellsAcross(size) ** 2);
  const power = new Float32Array(shares.length);
  const scale = shares.length / soft.length;
  forEachRun(size, (cell, start, end) => {
    let along = 0;
    let squares = 0;
    for (let i = start; i < end; i++) {
      along += soft[i] * (1 - 2 * data[i]);
      squares += soft[i] * soft[i];
    }
    shares[cell] += along * scale;
    power[cell] += squares * scale;
  });
  return { shares, power: power.map((squares, cell) => squares - shares[cell] ** 2) };
}

function without(soft: Float32Array, { size, data }: Modules, shares: Float32Array): Float32Array {
  const rest = new Float32Array(soft.length);
  forEachRun(size, (cell, start, end) => {
    const share = shares[cell];
    for (let i = start; i < end; i++) rest[i] = soft[i] - share * (1 - 2 * data[i]);
  });
  return rest;
}

function mean(values: Float32Array): number {
  return values.reduce((total, value) => total + value) / values.length;
}

export interface Unblended {
  codes: Decoded[];
  /** Set when the frame showed one code and nothing else, which makes it fit to learn from. */
  clean: Decoded | null;
}

/** Decodes one place on the screen, frame after frame. */
export class Unblender {
  /** The mean square error of a clean frame here. */
  noise = 0.15;
  private known: Modules | null = null;
  private remainder: Remainder | null = null;
  private earlier: Remainder | null = null;

  /** Starts a frame. `decode` may then be tried several times, as the sampling improves. */
  advance(isConsecutive: boolean): void {
    this.earlier = isConsecutive ? this.remainder : null;
    this.remainder = null;
  }

  decode(soft: Float32Array, size: number): Unblended {
    const first = decodeSoft(soft, size) ?? this.decodeWithEarlier(soft, size);
    const codes = first ? [first] : [];
    const subtracted = first?.modules ?? this.known;
    if (!subtracted) return { codes, clean: null };

    const { shares, power } = measure(soft, subtracted);
    const error = mean(power) / mean(shares) ** 2;
    const isClean = first !== null && Math.min(...shares) > 0.6 && error < 1.3 * this.noise;
    if (first) this.noise = Math.min(isClean ? (this.noise + error) / 2 : 1.02 * this.noise + 0.002, 0.3);
    if (first) this.noise = Math.max(this.noise, 0.02);
    const previous = this.known;
    this.known = subtracted;
    if (isClean) return { codes, clean: first };
    if (!first && Math.max(...shares) < 2 * PRESENT && mean(shares) < PRESENT) return { codes, clean: null };

    const rest = without(soft, subtracted, shares);
    // If the rest is only the code before this one, fading out, there is nothing new in it.
    if (first && previous && mean(measure(rest, previous).shares) ** 2 > mean(power) / 5)
      return { codes, clean: null };
    const second =
      mean(power) > WORTH_DECODING * this.noise * mean(shares) ** 2 ? decodeSoft(rest, size) : null;
    if (second) {
      codes.push(second);
      this.known = second.modules;
    } else this.remainder = { soft: rest, power };
    return { codes, clean: null };
  }

  /** The code that was fading in on the last frame is the one fading out on this one, in the same places. */
  private decodeWithEarlier(soft: Float32Array, size: number): Decoded | null {
    const { earlier, noise } = this;
    if (!earlier) return null;
    const combined = new Float32Array(soft.length);
    forEachRun(size, (cell, start, end) => {
      const incoming = Math.min(Math.max(earlier.power[cell] - noise, 0), 1);
      const earlierWeight = Math.sqrt(incoming) / noise;
      const weight = Math.sqrt(1 - incoming) / (incoming + noise);
      for (let i = start; i < end; i++)
        combined[i] = noise * (weight * soft[i] + earlierWeight * earlier.soft[i]);
    });
    return decodeSoft(combined, size);
  }
}
