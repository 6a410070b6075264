import { bytesPerSecond, type Layout } from '../screen/layout.ts';
import { NUMBERED_SPEEDS } from '../screen/speeds.ts';
import { RATE_SECONDS, type ReceptionReport } from './reply.ts';

/** With fewer camera pixels per module than this, no code can be read. */
const LEAST_PIXELS_PER_MODULE = 1.1;
/** Another speed must promise this many times the rate, since a change loses codes and measurements are noisy. */
const MIN_GAIN_TO_CHANGE = 1.12;
/** A rate measured over less than RATE_SECONDS may be too low by this factor. */
const EARLY_RATE_ERROR = 1.6;
/** A faster speed that did worse is retried after `first` seconds. The wait then doubles, up to `most`. */
const RETRY_SECONDS = { first: 6, most: 100 };
/** Larger changes than these mean that the light, focus or distance has changed, which voids the measurements. */
const MAX_CHANGE = { white: 0.12, clipped: 0.15, softness: 0.12, scale: 1.12, rate: 2 };

interface Measurement {
  bytesPerSecond: number;
  isEarly: boolean;
  at: number;
  /** The first report at this speed, with which later reports are compared. Null if nothing was read. */
  baseline: ReceptionReport | null;
}

function conditionsDiffer(before: ReceptionReport, after: ReceptionReport): boolean {
  const ratio = (name: 'pixelsPerModule' | 'bytesPerSecond'): number =>
    Math.max(before[name] / after[name], after[name] / before[name]);
  return (
    ratio('pixelsPerModule') > MAX_CHANGE.scale ||
    ratio('bytesPerSecond') > MAX_CHANGE.rate ||
    (['white', 'clipped', 'softness'] as const).some(
      (name) => Math.abs(before[name] - after[name]) > MAX_CHANGE[name],
    )
  );
}

/** Picks the speed with the highest expected rate. An untried speed is assumed to work, so the fastest goes first. */
export class SpeedSelector {
  private readonly measurements = new Map<number, Measurement>();
  private readonly retries = new Map<number, number>();
  private camera: { fps: number; pixelsPerScreenPixel: number } | null = null;

  constructor(private readonly layoutAt: (speed: number) => Layout | null) {}

  /** Records the camera's frame rate and magnification, which even the shortest report gives. */
  recordCamera({ modulePixels }: Layout, { cameraFps, pixelsPerModule }: ReceptionReport): void {
    this.camera = { fps: cameraFps, pixelsPerScreenPixel: pixelsPerModule / modulePixels };
  }

  /** `report` is null if nothing was read. */
  recordRate(speed: number, report: ReceptionReport | null, now: number): void {
    const before = this.measurements.get(speed)?.baseline ?? null;
    const hasChanged = before !== null && (!report || conditionsDiffer(before, report));
    if (hasChanged) this.reset();
    const baseline = hasChanged ? report : (before ?? report);
    this.measurements.set(speed, {
      bytesPerSecond: report?.bytesPerSecond ?? 0,
      isEarly: (report?.seconds ?? 0) < RATE_SECONDS,
      at: now,
      baseline,
    });
  }

  /** Call this when the grid moves. The rates no longer hold, but a speed that was unreadable stays so. */
  dropRates(): void {
    for (const [speed, { baseline }] of this.measurements) if (baseline) this.measurements.delete(speed);
  }

  reset(): void {
    this.measurements.clear();
    this.retries.clear();
  }

  /** The speed to show next. Null if no speed is expected to give any data. */
  nextSpeed(current: number, now: number): number | null {
    this.retryFasterSpeed(current, now);
    let best = current;
    for (const speed of NUMBERED_SPEEDS)
      if (this.expectedRate(speed) > MIN_GAIN_TO_CHANGE * this.expectedRate(best)) best = speed;
    const isTooEarly =
      this.measurements.get(current)?.isEarly &&
      this.expectedRate(best) < EARLY_RATE_ERROR * this.expectedRate(current);
    if (best < current && isTooEarly) return current;
    return this.expectedRate(best) > 0 ? best : null;
  }

  private retryFasterSpeed(current: number, now: number): void {
    const next = NUMBERED_SPEEDS.find(
      (speed) => speed > current && this.maxRate(speed) > MIN_GAIN_TO_CHANGE * this.maxRate(current),
    );
    const last = next && this.measurements.get(next);
    if (!last) return;
    const retries = this.retries.get(next) ?? 0;
    if (now - last.at < Math.min(RETRY_SECONDS.first * 2 ** retries, RETRY_SECONDS.most)) return;
    this.retries.set(next, retries + 1);
    this.measurements.delete(next);
  }

  /** A speed's rate if the camera read every code of every frame that it captures. 0 if the modules are too fine. */
  private maxRate(speed: number): number {
    const { camera } = this;
    const layout = this.layoutAt(speed);
    if (!layout) return 0;
    const isTooFine = camera && camera.pixelsPerScreenPixel * layout.modulePixels < LEAST_PIXELS_PER_MODULE;
    const fps = Math.min(layout.fps, camera?.fps ?? layout.fps);
    return isTooFine && speed > 2 ? 0 : bytesPerSecond({ ...layout, fps: Math.max(fps, 1) });
  }

  private expectedRate(speed: number): number {
    const measured = this.measurements.get(speed);
    if (measured) return measured.bytesPerSecond;
    // An untried speed is assumed to lose at least the fraction that any slower speed lost.
    const efficiencies = [...this.measurements]
      .filter(([other]) => other < speed)
      .map(([other, slower]) => slower.bytesPerSecond / this.maxRate(other) || 0);
    return this.maxRate(speed) * Math.min(1, ...efficiencies);
  }
}
