import { addEquation, solveNormalEquations } from '../../least-squares.ts';
import { QUIET_MODULES } from '../dimensions.ts';
import { fitHomography, type Mapping, squareAt } from '../homography.ts';
import { mapQuad, type Point, type Quad } from '../image.ts';

const TERM_COUNT = 10;
const AFFINE_TERMS = 3;

/** The content that belongs at module position `at` was found `by` modules away. */
export interface Shift {
  at: Point;
  by: Point;
}

function termsAt(u: number, v: number): number[] {
  return [1, u, v, u * u, u * v, v * v, u * u * u, u * u * v, u * v * v, v * v * v];
}

/** The sum of `termsAt`, weighted by the coefficients from `i` on. */
function cubicAt(c: Float64Array, i: number, u: number, v: number): number {
  const constant = c[i] + v * (c[i + 2] + v * (c[i + 5] + v * c[i + 9]));
  return (
    constant + u * (c[i + 1] + v * (c[i + 4] + v * c[i + 8]) + u * (c[i + 3] + v * c[i + 7] + u * c[i + 6]))
  );
}

/**
 * Where a code's modules lie in the image: a cubic in each direction, which follows perspective, lens
 * distortion, rolling shutter and a gently curved page alike.
 */
export class Geometry {
  private constructor(
    readonly size: number,
    /** For x and then y, over coordinates that run from -1 to 1 across the code. */
    readonly coefficients: Float64Array,
  ) {}

  static fromCorners(corners: Quad, size: number): Geometry | null {
    const homography = fitHomography(squareAt(0, 0, size), corners);
    return homography && Geometry.fromMapping(homography, size);
  }

  private static fromMapping(homography: Mapping, size: number): Geometry {
    const lattice = Array.from({ length: 25 }, (_, i) => ({
      x: ((i % 5) * size) / 4,
      y: (Math.floor(i / 5) * size) / 4,
    }));
    const zero = new Geometry(size, new Float64Array(2 * TERM_COUNT));
    return zero.plus(lattice, lattice.map(homography), TERM_COUNT, 0);
  }

  /** From modules, with the code's top left corner at 0, to pixels. */
  pixelOf({ x, y }: Point): Point {
    const u = (2 * x) / this.size - 1;
    const v = (2 * y) / this.size - 1;
    return { x: cubicAt(this.coefficients, 0, u, v), y: cubicAt(this.coefficients, TERM_COUNT, u, v) };
  }

  /** The step in pixels for a step `by` modules from `at`. */
  step({ at, by }: Shift): Point {
    const from = this.pixelOf(at);
    const to = this.pixelOf({ x: at.x + by.x, y: at.y + by.y });
    return { x: to.x - from.x, y: to.y - from.y };
  }

  get corners(): Quad {
    return mapQuad(squareAt(0, 0, this.size), (corner) => this.pixelOf(corner));
  }

  get centre(): Point {
    return { x: this.coefficients[0], y: this.coefficients[TERM_COUNT] };
  }

  get modulePixels(): number {
    const c = this.coefficients;
    return (2 * Math.sqrt(Math.abs(c[1] * c[TERM_COUNT + 2] - c[2] * c[TERM_COUNT + 1]))) / this.size;
  }

  moved({ x, y }: Point): Geometry {
    const coefficients = this.coefficients.slice();
    coefficients[0] += x;
    coefficients[TERM_COUNT] += y;
    return new Geometry(this.size, coefficients);
  }

  /** Swaps rows and columns, for a code that is seen in a mirror. */
  transposed(): Geometry {
    return Geometry.fromMapping(({ x, y }) => this.pixelOf({ x: y, y: x }), this.size);
  }

  /** Fits the shifts by least squares. A few shifts get an affine correction, and more a quadratic or cubic one. */
  corrected(shifts: readonly Shift[]): Geometry {
    const terms = shifts.length < 4 ? AFFINE_TERMS : shifts.length < 20 ? 6 : TERM_COUNT;
    return this.plus(
      shifts.map(({ at }) => at),
      shifts.map((shift) => this.step(shift)),
      terms,
      0.1,
    );
  }

  /** Where the next code of a grid would be. A cubic extrapolates badly, so this uses the corners' homography. */
  neighbour(columns: number, rows: number): Geometry | null {
    const homography = fitHomography(squareAt(0, 0, this.size), this.corners);
    const pitch = this.size + QUIET_MODULES;
    return (
      homography &&
      Geometry.fromMapping(
        ({ x, y }) => homography({ x: x + columns * pitch, y: y + rows * pitch }),
        this.size,
      )
    );
  }

  /** Adds a polynomial fitted to `steps`. `stiffness` is a ridge penalty on the curved terms, against outliers. */
  private plus(
    places: readonly Point[],
    steps: readonly Point[],
    termCount: number,
    stiffness: number,
  ): Geometry {
    const gram = new Float64Array(termCount * termCount);
    const moments = [new Float64Array(termCount), new Float64Array(termCount)];
    for (let i = AFFINE_TERMS; i < termCount; i++) gram[i * termCount + i] = stiffness;
    places.forEach(({ x, y }, i) => {
      addEquation(gram, moments, termsAt((2 * x) / this.size - 1, (2 * y) / this.size - 1), [
        steps[i].x,
        steps[i].y,
      ]);
    });
    const coefficients = this.coefficients.slice();
    solveNormalEquations(gram, ...moments)?.forEach((change, axis) => {
      for (let i = 0; i < termCount; i++) coefficients[axis * TERM_COUNT + i] += change[i];
    });
    return new Geometry(this.size, coefficients);
  }
}
