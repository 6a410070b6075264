// Paces frames by the display's refreshes, so that every frame is held for the same whole number of them.
import { sum } from '../bytes.ts';

const USUAL_HZ = 60;
const REFRESHES_KEPT = 120;
const REFRESHES_NEEDED = 10;
/** A display may be this much faster than a multiple of the frame rate, and still count as one. */
const TOLERANCE = 1.05;
const WINDOW_MS = 3000;
const MIN_ACHIEVED_FRACTION = 0.9;
/** A longer gap is a hidden window or a pause, and says nothing of speed. */
const INTERRUPTION_MS = 1000;

export interface DisplayRates {
  refreshHz: number;
  /** The speed's own rate, or the nearest below it that the display allows. */
  fps: number;
  /** The measured rate, if this computer is not keeping up with `fps`. */
  achievedFps: number | null;
}

/** Rounds up, so that frames never change faster than the speed's rate, which the camera was chosen for. */
function refreshesPerFrame(fps: number, refreshHz: number): number {
  return Math.max(1, Math.ceil(refreshHz / fps / TOLERANCE));
}

/** Measures the display's refresh rate, and says on which refreshes to change the frame. Times are in ms. */
export class FramePacer {
  private intervals: number[] = [];
  private lastRefresh = Number.NaN;
  private changes: number[] = [];
  private interval = 1000 / USUAL_HZ;

  onRefresh(now: number): void {
    const interval = now - this.lastRefresh;
    this.lastRefresh = now;
    if (interval >= INTERRUPTION_MS) this.restart();
    if (!(interval > 0 && interval < INTERRUPTION_MS)) return;
    this.intervals = [...this.intervals.slice(1 - REFRESHES_KEPT), interval];
    if (this.intervals.length < REFRESHES_NEEDED) return;
    // A busy page misses refreshes, so only the short intervals are real. Timers are coarse, so those are averaged.
    const short = this.intervals.toSorted((a, b) => a - b)[Math.floor(this.intervals.length / 8)];
    const single = this.intervals.filter((each) => each > 0.7 * short && each < 1.4 * short);
    this.interval = sum(single) / single.length;
  }

  isDue(fps: number): boolean {
    const held = this.lastRefresh - (this.changes.at(-1) ?? Number.NEGATIVE_INFINITY);
    return held > (refreshesPerFrame(fps, 1000 / this.interval) - 0.5) * this.interval;
  }

  onFrameChange(): void {
    this.changes.push(this.lastRefresh);
    while (this.lastRefresh - this.changes[1] > WINDOW_MS) this.changes.shift();
  }

  /** Restarts the measurement of the achieved rate, after a pause or a new layout. */
  restart(): void {
    this.changes = [];
  }

  ratesAt(wantedFps: number): DisplayRates {
    const refreshHz = 1000 / this.interval;
    const fps = refreshHz / refreshesPerFrame(wantedFps, refreshHz);
    const span = this.lastRefresh - this.changes[0];
    const achieved = (1000 * this.changes.length) / span;
    return {
      refreshHz,
      fps,
      achievedFps: span >= WINDOW_MS && achieved < MIN_ACHIEVED_FRACTION * fps ? achieved : null,
    };
  }
}
