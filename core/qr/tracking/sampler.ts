import { roundUp } from '../../bytes.ts';
import { solveNormal } from '../../least-squares.ts';
import { instantiate, type KernelExports, reserve } from '../../wasm.ts';
import type { Modules } from '../draw.ts';
import type { LumaImage, Point } from '../image.ts';
import type { Geometry, Shift } from './geometry.ts';
import { wasmBase64 } from './kernel.generated.ts';

interface Kernel extends KernelExports {
  exchange(): number;
  setImageSize(width: number, height: number): number;
  scoreMark(
    x: number,
    y: number,
    acrossX: number,
    acrossY: number,
    downX: number,
    downY: number,
    radius: number,
    reach: number,
  ): void;
  sample(size: number, offsetX: number, offsetY: number, curve: number, isFirst: boolean): void;
  normalize(size: number): void;
  equalize(size: number): void;
  exportSoft(size: number): void;
  importModules(size: number): void;
  correlate(size: number, rowStep: number): void;
  measureDrift(start: number, side: number, count: number): void;
}

/** The weights of thirteen neighbouring samples, and a bias. */
export type Filter = Float64Array;

const TAPS = 13;
const EXCHANGE_FLOATS = 32 * 1024;
const MARK_RADIUS = { finder: 4, alignment: 2 };
/** Above this, a module's one central sample would waste most of its pixels. */
const SUPERSAMPLE_PIXELS = 3.8;
const SUPERSAMPLE_OFFSET = 0.17;
/** From the timing detector's output to modules, at the blur where precision matters. */
const DRIFT_GAIN = 0.7;
/** Enough modules to fit a filter to. */
const TRAINING_MODULES = 3000;

export function sharpeningFilter(strength: number): Filter {
  return Float64Array.from({ length: TAPS + 1 }, (_, i) =>
    i === 0 ? 1 + 2 * strength : i <= 4 ? -strength : 0,
  );
}

/** Measures codes in one image at a time. Each step works on what the step before left in the kernel. */
export class Sampler {
  width = 0;
  height = 0;
  private readonly kernel = instantiate<Kernel>(wasmBase64);
  private exchange = new Float32Array(0);
  private size = 0;

  setImage({ data, width, height }: LumaImage): void {
    const start = this.kernel.setImageSize(width, height);
    // The last row is read four bytes at a time.
    const memory = reserve(this.kernel, start + data.length + width + 4);
    new Uint8Array(memory, start).set(data);
    this.exchange = new Float32Array(memory, this.kernel.exchange(), EXCHANGE_FLOATS);
    this.width = width;
    this.height = height;
  }

  /** The one offset, within `reach` modules, at which the marks at these places fit best, and their mean score. */
  findMarks(
    geometry: Geometry,
    kind: keyof typeof MARK_RADIUS,
    places: readonly Point[],
    reach: number,
  ): { by: Point; score: number } {
    const steps = 2 * reach;
    const stride = roundUp(2 * steps + 1, 4);
    const scores = this.exchange.fill(0, 0, stride * (2 * steps + 1));
    for (const at of places) {
      const { x, y } = geometry.pixelOf(at);
      const across = geometry.step({ at, by: { x: 1, y: 0 } });
      const down = geometry.step({ at, by: { x: 0, y: 1 } });
      this.kernel.scoreMark(x, y, across.x, across.y, down.x, down.y, MARK_RADIUS[kind], steps);
    }
    let best = stride + 1;
    for (let row = 1; row < 2 * steps; row++) {
      for (let at = row * stride + 1; at < row * stride + 2 * steps; at++)
        if (scores[at] > scores[best]) best = at;
    }
    const between = (step: number): number => {
      const curvature = scores[best - step] + scores[best + step] - 2 * scores[best];
      return curvature < -1e-6
        ? Math.max(-1, Math.min(1, (scores[best - step] - scores[best + step]) / (2 * curvature)))
        : 0;
    };
    const by = {
      x: ((best % stride) + between(1) - steps) / 2,
      y: (Math.floor(best / stride) + between(stride) - steps) / 2,
    };
    return { by, score: scores[best] / places.length };
  }

  /** `curve` is 1 to undo a camera's gamma and 0 to take the values as they are. */
  sample(geometry: Geometry, curve: number): void {
    const { kernel } = this;
    const { size } = geometry;
    this.size = size;
    this.exchange.set(geometry.coefficients);
    if (geometry.modulePixels < SUPERSAMPLE_PIXELS) kernel.sample(size, 0, 0, curve, true);
    else {
      for (let i = 0; i < 4; i++)
        kernel.sample(
          size,
          (i & 1 ? 1 : -1) * SUPERSAMPLE_OFFSET,
          (i & 2 ? 1 : -1) * SUPERSAMPLE_OFFSET,
          curve,
          i === 0,
        );
    }
    kernel.normalize(size);
  }

  equalize(filter: Filter): void {
    this.exchange.set(filter);
    this.kernel.equalize(this.size);
  }

  /** The filter's output, about 1 for light and -1 for dark. It is valid until the next call of any kind. */
  soft(): Float32Array {
    this.kernel.exportSoft(this.size);
    return this.exchange.subarray(0, this.size ** 2);
  }

  /** Makes `fitFilter` and `drift` go by the true modules rather than by the filter's guesses. */
  assume({ data }: Modules): void {
    new Uint8Array(this.exchange.buffer, this.exchange.byteOffset).set(data);
    this.kernel.importModules(this.size);
  }

  fitFilter(): Filter | null {
    const { exchange, size } = this;
    this.kernel.correlate(size, Math.ceil(size ** 2 / TRAINING_MODULES));
    const n = TAPS + 1;
    const gram = new Float64Array(n * n);
    const moments = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i && i < TAPS; j++) gram[i * n + j] = exchange[16 * i + j];
      gram[TAPS * n + i] = exchange[16 * i + TAPS];
      gram[i * n + i] *= 1.002;
      moments[i] = exchange[16 * i + TAPS + 1];
    }
    return solveNormal(gram, moments)?.[0] ?? null;
  }

  /** How far each part of the code lies from where it was sampled. */
  drift(): Shift[] {
    const { exchange, size } = this;
    const side = size < 66 ? 8 : size < 122 ? 16 : 20;
    const count = Math.floor((size - 2) / side);
    const start = (size - side * count) >> 1;
    this.kernel.measureDrift(start, side, count);
    const shifts: Shift[] = [];
    for (let i = 0; i < count * count; i++) {
      shifts.push({
        at: { x: start + ((i % count) + 0.5) * side, y: start + (Math.floor(i / count) + 0.5) * side },
        by: { x: DRIFT_GAIN * exchange[2 * i], y: DRIFT_GAIN * exchange[2 * i + 1] },
      });
    }
    return shifts;
  }
}
