// A camera's own controls, from the Image Capture standard. Most cameras have some, and some browsers offer none.

import { clamp } from '../../../core/bytes.ts';
import { AldisError, messageOf } from '../../../core/errors.ts';
import { recordIfBug } from '../../../core/failures.ts';
import type { CameraControls } from '../../../core/screen/camera-controller.ts';
import { SerialQueue } from '../../../core/serial-queue.ts';

export interface Range {
  min: number;
  max: number;
  step?: number;
}

export type Control = 'exposure' | 'focus' | 'zoom';
type Property = 'exposureTime' | 'exposureCompensation' | 'focusDistance' | 'zoom';
type Mode = 'exposureMode' | 'focusMode';
type Capabilities = Partial<Record<Property, Range> & Record<Mode, string[]>>;

/** In tenths of a millisecond. A longer exposure would span two of the screen's frames. */
const LONGEST_EXPOSURE = 330;

export class TrackControls implements CameraControls {
  private readonly capabilities: Capabilities;
  private readonly manual = new Set<Control>();
  /** The controls that `release` must reset, because a camera keeps its modes for the next program. */
  private readonly changed = new Set<Control>();
  private automaticExposure: number | null = null;
  private readonly changes = new SerialQueue();

  constructor(private readonly track: MediaStreamTrack) {
    this.capabilities = (track.getCapabilities?.() ?? {}) as Capabilities;
  }

  /** Null where the camera has no such control. */
  rangeOf(control: Control): Range | null {
    const property = this.propertyOf(control);
    const range = property && this.capabilities[property];
    if (!range || !(range.max > range.min)) return null;
    return property === 'exposureTime'
      ? { ...range, max: clamp(LONGEST_EXPOSURE, 2 * range.min, range.max) }
      : range;
  }

  valueOf(control: Control): number {
    const property = this.propertyOf(control);
    return (
      (property && (this.track.getSettings() as Partial<Record<Property, number>>)[property]) ??
      this.rangeOf(control)?.min ??
      0
    );
  }

  /** Sets a value that the user chose, which automatic steering then leaves alone. Null returns to automatic. */
  setByHand(control: Control, value: number | null): Promise<unknown> {
    if (value === null) this.manual.delete(control);
    else this.manual.add(control);
    return this.set(control, value);
  }

  setExposure(stops: number | null): void {
    if (this.manual.has('exposure') || !this.rangeOf('exposure')) return;
    const start = this.automaticExposure ?? this.valueOf('exposure');
    this.automaticExposure = stops === null ? null : start;
    const isTime = this.propertyOf('exposure') === 'exposureTime';
    const value =
      stops === null
        ? null
        : isTime
          ? Math.min(start || LONGEST_EXPOSURE, LONGEST_EXPOSURE) * 2 ** stops
          : start + stops;
    this.set('exposure', value).catch(recordIfBug);
  }

  lockFocus(isLocked: boolean): void {
    if (this.manual.has('focus') || !this.hasModes('focusMode')) return;
    this.changed.add('focus');
    // With no distance, the lens stays where it is. The distance that a camera reports may be stale.
    this.apply({ focusMode: isLocked ? 'manual' : 'continuous' }).catch(recordIfBug);
  }

  async release(): Promise<void> {
    await Promise.all([...this.changed].map((control) => this.set(control, null).catch(recordIfBug)));
  }

  private hasModes(mode: Mode): boolean {
    return ['manual', 'continuous'].every((name) => this.capabilities[mode]?.includes(name));
  }

  private propertyOf(control: Control): Property | null {
    if (control === 'zoom') return 'zoom';
    if (control === 'focus') return this.hasModes('focusMode') ? 'focusDistance' : null;
    // Exposure time is preferred to compensation, because a short exposure also blends fewer screen frames.
    return this.hasModes('exposureMode') && this.capabilities.exposureTime
      ? 'exposureTime'
      : 'exposureCompensation';
  }

  private set(control: Control, value: number | null): Promise<unknown> {
    const [property, range] = [this.propertyOf(control), this.rangeOf(control)];
    const mode = control === 'focus' ? 'focusMode' : property === 'exposureTime' ? 'exposureMode' : null;
    this.changed.add(control);
    // A camera ignores a value that comes before its mode has changed.
    const modes = mode ? [{ [mode]: value === null ? 'continuous' : 'manual' }] : [];
    const hasValue = property && range && (value !== null || !mode);
    const stepped = range?.step
      ? range.min + Math.round(((value ?? 0) - range.min) / range.step) * range.step
      : (value ?? 0);
    const values = hasValue ? [{ [property]: clamp(stepped, range.min, range.max) }] : [];
    return Promise.all([...modes, ...values].map((constraint) => this.apply(constraint)));
  }

  private apply(constraint: object): Promise<unknown> {
    return this.changes
      .run(() => this.track.applyConstraints({ advanced: [constraint] }))
      .catch((error) => {
        throw new AldisError('io', `The camera refused that setting: ${messageOf(error)}`);
      });
  }
}
