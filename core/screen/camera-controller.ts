// A camera's automatic exposure and focus are tuned for faces. This controller sets them by how well codes read.
import type { Reading } from '../qr/image.ts';
import { type Conditions, ConditionsEstimator, isOverexposed, showsCodes } from './conditions.ts';

/** A camera takes this long to apply a setting, and the frames meanwhile are ignored. */
const SETTLE_SECONDS = 0.25;
const WINDOW_SECONDS = 0.4;
const DARKEST_STOPS = -6;
const DIM_WHITE = 0.5;
/** An exposure step that leaves under this fraction of the codes is undone, and none follows for BACKOFF_SECONDS. */
const WORSE_FRACTION = 0.6;
const BACKOFF_SECONDS = 5;
/** After this long without a sign of codes, automatic exposure is restored. */
const GIVE_UP_SECONDS = 3;
/** If darkening revealed no codes, the bright object was a lamp or a wall. It is then ignored for this long. */
const LAMP_SECONDS = 30;
const SHARP_FRACTION = 0.8;
const LOST_FRACTION = 0.3;
const LOST_SECONDS = 1.5;

/** Each method does nothing if the camera lacks the control, or the user has set it by hand. */
export interface CameraControls {
  /** In stops, relative to the automatic exposure. Null restores automatic exposure. */
  setExposure(stops: number | null): void;
  lockFocus(isLocked: boolean): void;
}

function stepFor(conditions: Conditions, stops: number): number {
  if (isOverexposed(conditions) && stops > DARKEST_STOPS) return conditions.clipped > 0.6 ? -1 : -0.5;
  return stops < 0 && conditions.white < DIM_WHITE && showsCodes(conditions) ? 0.5 : 0;
}

export class CameraController {
  private readonly estimator = new ConditionsEstimator(Number.POSITIVE_INFINITY);
  private windowStart = Number.NaN;
  private stops = 0;
  private lastStep: { by: number; codesBefore: number } | null = null;
  private backoffUntil = 0;
  private lampUntil = 0;
  private sawCodesAt = 0;
  private readWellAt = 0;
  private isFocusLocked = false;

  constructor(private readonly controls: CameraControls) {}

  observe(reading: Reading, seconds: number): void {
    if (Number.isNaN(this.windowStart)) this.windowStart = seconds;
    if (seconds >= this.windowStart) this.estimator.observe(reading, seconds);
    if (seconds < this.windowStart + WINDOW_SECONDS) return;
    const { conditions } = this.estimator;
    this.estimator.reset();
    this.windowStart = seconds;
    if (showsCodes(conditions) || this.stops === 0) this.sawCodesAt = seconds;
    this.adjustFocus(conditions, seconds);
    this.adjustExposure(conditions, seconds);
  }

  private adjustFocus({ codesRead, codesUnread, grid }: Conditions, seconds: number): void {
    const fraction = codesRead / Math.max(codesRead + codesUnread, 1);
    if (fraction > LOST_FRACTION) this.readWellAt = seconds;
    // A printed page is moved about under the camera, so the focus is locked only on a screen.
    const locks = this.isFocusLocked
      ? seconds - this.readWellAt < LOST_SECONDS
      : grid !== null && fraction > SHARP_FRACTION;
    if (locks !== this.isFocusLocked) this.controls.lockFocus(locks);
    this.isFocusLocked = locks;
  }

  private adjustExposure(conditions: Conditions, seconds: number): void {
    const { lastStep } = this;
    const isWorse = lastStep !== null && conditions.codesRead < WORSE_FRACTION * lastStep.codesBefore;
    const foundNoCodes = seconds - this.sawCodesAt > GIVE_UP_SECONDS;
    const isBackingOff = seconds < this.backoffUntil || (seconds < this.lampUntil && !showsCodes(conditions));
    const nextStep = isBackingOff ? 0 : stepFor(conditions, this.stops);
    const by = foundNoCodes ? -this.stops : isWorse ? -lastStep.by : nextStep;
    if (isWorse) this.backoffUntil = seconds + BACKOFF_SECONDS;
    if (foundNoCodes) this.lampUntil = seconds + LAMP_SECONDS;
    this.lastStep = by === 0 || isWorse || foundNoCodes ? null : { by, codesBefore: conditions.codesRead };
    if (by === 0) return;
    this.stops += by;
    this.controls.setExposure(this.stops === 0 ? null : this.stops);
    this.windowStart = seconds + SETTLE_SECONDS;
  }
}
