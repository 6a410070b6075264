import { bytesPerSecond, type Layout } from '../screen/layout.ts';
import { NUMBERED_SPEEDS } from '../screen/speeds.ts';
import { RATE_SECONDS, type View } from './reply.ts';

/** With fewer camera pixels per module than this, no code can be read. */
const LEAST_PIXELS_PER_MODULE = 1.1;
/** Another speed must promise this many times the rate, since a change loses codes and measurements are noisy. */
const WORTH_CHANGING = 1.12;
/** A rate measured over less than RATE_SECONDS may be too low by this factor. */
const EARLY_DOUBT = 1.6;
/** A faster speed that did worse is retried after `first` seconds. The wait then doubles, up to `most`. */
const RETRY_SECONDS = { first: 6, most: 100 };
/** Larger changes than these mean that the light, focus or distance has changed, which voids the measurements. */
const CHANGED = { white: 0.12, clipped: 0.15, softness: 0.12, scale: 1.12, rate: 2 };

interface Measurement {
  bytesPerSecond: number;
  isEarly: boolean;
  at: number;
  /** The first report at this speed, with which later reports are compared. Null if nothing was read. */
  look: View | null;
}

function looksChanged(before: View, after: View): boolean {
  const ratio = (name: 'pixelsPerModule' | 'bytesPerSecond'): number =>
    Math.max(before[name] / after[name], after[name] / before[name]);
  return (
    ratio('pixelsPerModule') > CHANGED.scale ||
    ratio('bytesPerSecond') > CHANGED.rate ||
    (['white', 'clipped', 'softness'] as const).some(
      (name) => Math.abs(before[name] - after[name]) > CHANGED[name],
    )
  );
}

/** Picks the speed with the highest expected rate. An untried speed is assumed to work, so the fastest goes first. */
export class SpeedChoice {
  private readonly layoutAt: (speed: number) => Layout | null;
  private readonly measurements = new Map<number, Measurement>();
  private readonly retries = new Map<number, number>();
  private camera: { fps: number; pixelsPerScreenPixel: number } | null = null;

  constructor(layoutAt: (speed: number) => Layout | null) {
    this.layoutAt = layoutAt;
  }

  /** Records the camera's frame rate and magnification, which even the shortest report gives. */
  glimpsed({ modulePixels }: Layout, { cameraFps, pixelsPerModule }: View): void {
    this.camera = { fps: cameraFps, pixelsPerScreenPixel: pixelsPerModule / modulePixels };
  }

  /** `view` is null if nothing was read. */
  measured(speed: number, view: View | null, now: number): void {
    const before = this.measurements.get(speed)?.look ?? null;
    const hasChanged = before !== null && (!view || looksChanged(before, view));
    if (hasChanged) this.forget();
    const look = hasChanged ? view : (before ?? view);
    this.measurements.set(speed, {
      bytesPerSecond: view?.bytesPerSecond ?? 0,
      isEarly: (view?.seconds ?? 0) < RATE_SECONDS,
      at: now,
      look,
    });
  }

  /** Call this when the grid moves. The rates no longer hold, but a speed that was unreadable stays so. */
  moved(): void {
    for (const [speed, { look }] of this.measurements) if (look) this.measurements.delete(speed);
  }

  forget(): void {
    this.measurements.clear();
    this.retries.clear();
  }

  /** The speed to show next. Null if no speed is expected to give any data. */
  after(current: number, now: number): number | null {
    this.retryAbove(current, now);
    let best = current;
    for (const speed of NUMBERED_SPEEDS)
      if (this.hopeFor(speed) > WORTH_CHANGING * this.hopeFor(best)) best = speed;
    const isDoubtful =
      this.measurements.get(current)?.isEarly && this.hopeFor(best) < EARLY_DOUBT * this.hopeFor(current);
    if (best < current && isDoubtful) return current;
    return this.hopeFor(best) > 0 ? best : null;
  }

  private retryAbove(current: number, now: number): void {
    const next = NUMBERED_SPEEDS.find(
      (speed) => speed > current && this.ceilingOf(speed) > WORTH_CHANGING * this.ceilingOf(current),
    );
    const last = next && this.measurements.get(next);
    if (!last) return;
    const retries = this.retries.get(next) ?? 0;
    if (now - last.at < Math.min(RETRY_SECONDS.first * 2 ** retries, RETRY_SECONDS.most)) return;
    this.retries.set(next, retries + 1);
    this.measurements.delete(next);
  }

  /** A speed's rate if the camera read every code of every frame that it captures. 0 if the modules are too fine. */
  private ceilingOf(speed: number): number {
    const { camera } = this;
    const layout = this.layoutAt(speed);
    if (!layout) return 0;
    const isTooFine = camera && camera.pixelsPerScreenPixel * layout.modulePixels < LEAST_PIXELS_PER_MODULE;
    const fps = Math.min(layout.fps, camera?.fps ?? layout.fps);
    return isTooFine && speed > 2 ? 0 : bytesPerSecond({ ...layout, fps: Math.max(fps, 1) });
  }

  private hopeFor(speed: number): number {
    const measured = this.measurements.get(speed);
    if (measured) return measured.bytesPerSecond;
    // An untried speed is assumed to lose at least the fraction that any slower speed lost.
    const shares = [...this.measurements]
      .filter(([other]) => other < speed)
      .map(([other, slower]) => slower.bytesPerSecond / this.ceilingOf(other) || 0);
    return this.ceilingOf(speed) * Math.min(1, ...shares);
  }
}
