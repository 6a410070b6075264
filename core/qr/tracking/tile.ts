import { parseScreenCode } from '../../screen/label.ts';
import type { Cell } from '../assignment.ts';
import type { Soft } from '../codec/codec.ts';
import type { FoundCode, Point } from '../image.ts';
import type { Geometry } from './geometry.ts';
import { onAlignments, onFinders, type Reach, showsAlignments } from './marks.ts';
import { type Filter, type Sampler, sharpeningFilter } from './sampler.ts';
import { isClipped, secondOpinions } from './second-opinions.ts';
import { type Unblended, Unblender } from './unblend.ts';

/** Sampling again is not worth a correction smaller than this, in modules. */
const SETTLED = 0.07;
const MAX_SETTLING_ROUNDS = 4;
const REFIT_EVERY_FRAMES = 6;
/** A picture that is less two-valued than this is an even blend, or noise. */
const HOPELESS_SURENESS = 0.68;
/** After a hard picture, this many more skip the linear filter's. */
const HARD_FOR_FRAMES = 5;
/** Starting points for a code that nothing is known about: a camera's gamma, then ink on paper. */
const COLD_STARTS = [
  { curve: 1, sharpening: 0.2 },
  { curve: 0, sharpening: 0.2 },
  { curve: 1, sharpening: 0 },
];

/** What a tile has learnt about its picture, which its neighbours can start from. */
export interface Optics {
  curve: number;
  filter: Filter;
}

/** One place where codes appear, followed from frame to frame. */
export class Tile {
  geometry: Geometry;
  optics: Optics | null;
  /** Known for a screen's codes. */
  cell: Cell | null = null;
  /** Frames since its finder patterns were last seen, and since it last gave a code. */
  framesUnseen = 0;
  framesUnread = 1;
  hasRead = false;
  /** It gave no code, but not for want of being in the right place. */
  isInPlace = false;
  private readonly sampler: Sampler;
  private readonly unblender: Unblender;
  private framesSinceHard = Number.POSITIVE_INFINITY;
  private framesSinceFit = Number.POSITIVE_INFINITY;

  constructor(sampler: Sampler, geometry: Geometry, optics: Optics | null) {
    this.sampler = sampler;
    this.geometry = geometry;
    this.optics = optics;
    this.unblender = new Unblender(geometry.size);
  }

  /** Finds the tile in a new frame, given how the picture is thought to have moved. Says whether it is there. */
  locate(motion: Point, reach: Reach): boolean {
    const located = onFinders(this.sampler, this.geometry.moved(motion), reach);
    this.unblender.advance(this.framesUnseen === 0);
    this.geometry = located ?? this.geometry;
    this.framesUnseen = located ? 0 : this.framesUnseen + 1;
    this.framesUnread++;
    this.framesSinceHard++;
    this.framesSinceFit++;
    return located !== null;
  }

  /** Usually one code. Two when a frame blends a pair that can both be told. */
  read(isThorough: boolean): FoundCode[] {
    const start = this.geometry;
    let result = this.hasRead && this.optics ? this.attempt(this.optics, false) : null;
    // One failure is most likely a blend. Placing the tile afresh costs more, so that waits for another.
    if (!result && (isThorough || !this.hasRead || this.isDueForPlacing)) {
      const aligned = onAlignments(this.sampler, start).geometry;
      const cold = COLD_STARTS.map(({ curve, sharpening }) => ({
        curve,
        filter: sharpeningFilter(sharpening),
      }));
      const starts = [...(this.optics ? [this.optics] : []), ...cold];
      for (const optics of starts.slice(0, isThorough ? undefined : 1)) {
        this.geometry = aligned;
        result = this.attempt(optics, true);
        if (result) break;
      }
      if (!result) this.geometry = this.hasRead ? start : aligned;
    }
    if (!result) return [];
    this.hasRead = true;
    this.cell = parseScreenCode(result.codes[0].bytes)?.label ?? null;
    this.framesUnread = 0;
    const { corners, size } = this.geometry;
    return result.codes.map(({ bytes }) => ({ bytes, corners, size }));
  }

  private get isDueForPlacing(): boolean {
    return this.isInPlace ? this.framesUnread % 9 === 8 : this.framesUnread % 3 === 2;
  }

  /** `adapts` refits the filter to its own guesses, which converges even from a tenth of them wrong. */
  private attempt({ curve, filter: startingFilter }: Optics, adapts: boolean): Unblended | null {
    const { sampler } = this;
    let filter = startingFilter;
    for (let round = 1; ; round++) {
      sampler.sample(this.geometry, curve);
      sampler.equalize(filter);
      if (adapts && round > 1) {
        filter = sampler.fitFilter() ?? filter;
        sampler.equalize(filter);
      }
      const isSettled = this.followDrift() < SETTLED;
      if (round === MAX_SETTLING_ROUNDS + (adapts ? 2 : 0) || (isSettled && (!adapts || round > 2))) break;
    }
    const soft = sampler.soft();
    const isHopeful = isClipped(sampler) || sampler.sureness() > HOPELESS_SURENESS;
    const result = this.unblender.decode(soft, isHopeful ? this.pictures(soft, filter) : []);
    this.isInPlace = result.codes.length === 0 && this.hasRead && showsAlignments(soft, this.geometry.size);
    if (result.codes.length === 0) return null;
    if (result.clean && this.framesSinceFit >= REFIT_EVERY_FRAMES) {
      sampler.assume(result.clean.ideal);
      filter = sampler.fitFilter() ?? filter;
      this.framesSinceFit = 0;
    }
    this.optics = { curve, filter };
    return result;
  }

  private *pictures(linear: Soft, filter: Filter): Generator<Soft> {
    const isHard = this.framesSinceHard <= HARD_FOR_FRAMES;
    if (!isHard) yield linear;
    // Taken back if these fail too, since then the cause is another.
    if (!isHard) this.framesSinceHard = 0;
    yield* secondOpinions(this.sampler, filter);
    this.framesSinceHard = Number.POSITIVE_INFINITY;
    if (isHard) yield linear;
  }

  /** Returns the mean distance that the code's corners moved, in modules. */
  private followDrift(): number {
    const before = this.geometry;
    this.geometry = before.corrected(this.sampler.drift());
    const change = before.coefficients.map((value, i) => value - this.geometry.coefficients[i]);
    // The terms other than the constant each average about a third of their square over the code.
    const meanSquare = change.reduce(
      (total, value, i) => total + value ** 2 / (i % 10 === 0 ? 1 : i % 10 < 3 ? 3 : 12),
      0,
    );
    return Math.sqrt(meanSquare) / before.modulePixels;
  }
}
