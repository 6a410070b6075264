// Chooses the grid to show from the receiver's reports: its speed, and the part of the screen that it fills.
import { hasCode } from '../errors.ts';
import type { Region } from '../qr/image-operations.ts';
import { gridKey } from '../screen/label.ts';
import { type Layout, layoutFor, NEVER_STILL, type ScreenSize, symbolsPerFrame } from '../screen/layout.ts';
import { DEFAULT_SPEED } from '../screen/speeds.ts';
import { type Aim, isInPicture } from './aim.ts';
import type { ReceptionReport } from './reply.ts';
import { codesWithin, singleCodeArea, visibleArea } from './screen-areas.ts';
import { SpeedSelector } from './speed-selector.ts';

/** A reported rate is used only once it covers this much time, and this many of the screen's frames. */
const MIN_MEASUREMENT = { seconds: 0.45, frames: 5 };
/** For this long after a change of mode, replies may still describe the previous mode. */
const STALE_REPORT_SECONDS = 0.9;
/** A mode counts as unreadable if the receiver still reports another grid after this long. */
const UNREADABLE_SECONDS = 3;
const FALLBACK_TURN_SECONDS = 2;
/** A grid that is wholly in view moves only to an area that carries this many times as much. */
const MIN_GAIN_TO_MOVE = 1.1;
const MIN_FRACTION_OF_SIDE = 1 / 4;

export interface DisplayMode {
  speed: number;
  /** In device pixels. */
  area: Region;
  layout: Layout;
}

export class GridFitter {
  mode: DisplayMode;
  private readonly initial: DisplayMode;
  private readonly selector = new SpeedSelector((speed) => this.layoutIn(this.area, speed));
  /** The area for which `SpeedSelector` compares the speeds. */
  private area: Region;
  private previous: Layout | null = null;
  private searches = 0;
  /** The last mode from which the receiver reported data. */
  private lastReadable: DisplayMode | null = null;

  /** Throws if the screen is too small for a code. */
  constructor(private readonly screen: ScreenSize) {
    const layout = layoutFor(DEFAULT_SPEED, screen, NEVER_STILL);
    this.initial = { speed: DEFAULT_SPEED, area: { left: 0, top: 0, ...screen }, layout };
    this.mode = this.initial;
    this.area = this.initial.area;
  }

  /**
   * The mode to show without replies: the default, which any webcam reads. If the receiver last read a slower mode,
   * the two alternate, because replies are unsigned and that report may have been forged.
   */
  fallbackMode(now: number): DisplayMode {
    const { mode, lastReadable } = this;
    const isItsTurn = Math.floor(now / FALLBACK_TURN_SECONDS) % 2 === 0;
    return isItsTurn && mode === lastReadable && mode.speed < DEFAULT_SPEED ? mode : this.initial;
  }

  /** The layout that sets the deadline for replies. It fills the screen, so forged aims cannot extend the deadline. */
  get oneWayLayout(): Layout {
    const { initial, mode } = this;
    return (mode.speed < DEFAULT_SPEED && this.layoutIn(initial.area, mode.speed)) || initial.layout;
  }

  /** Takes a report, and may change `mode`. `shownFor` is how many seconds the present mode has been on screen. */
  applyReport(report: ReceptionReport | null, shownFor: number, now: number): void {
    const { speed, layout } = this.mode;
    const isCurrent = report !== null && gridKey(report) === gridKey(layout);
    const mayBeStale = !isCurrent || (this.previous !== null && gridKey(this.previous) === gridKey(layout));
    if (mayBeStale && shownFor < (report && !isCurrent ? UNREADABLE_SECONDS : STALE_REPORT_SECONDS)) return;
    if (isCurrent) {
      this.searches = 0;
      if (report.bytesPerSecond > 0) this.lastReadable = this.mode;
      this.selector.recordCamera(layout, report);
      if (report.aim && this.moveIntoView(report.aim, now)) return;
      if (report.seconds < Math.max(MIN_MEASUREMENT.seconds, MIN_MEASUREMENT.frames / layout.fps)) return;
    }
    this.selector.recordRate(speed, isCurrent ? report : null, now);
    const next = this.selector.nextSpeed(speed, now);
    if (next === null) this.search();
    else if (next !== speed) this.setMode(next, this.mode.area);
  }

  private layoutIn(area: Region, speed: number): Layout | null {
    try {
      return layoutFor(speed, this.screen, NEVER_STILL, area);
    } catch (error) {
      if (hasCode(error, 'usage')) return null;
      throw error;
    }
  }

  private setMode(speed: number, area: Region): void {
    const layout = this.layoutIn(area, speed);
    this.previous = this.mode.layout;
    this.mode = layout ? { speed, area, layout } : this.initial;
    this.area = this.mode.area;
  }

  /** Moves the grid into the part of the screen that the receiver sees. Returns whether the grid moved. */
  private moveIntoView(aim: Aim, now: number): boolean {
    const { screen } = this;
    const { speed, area, layout } = this.mode;
    const visible = visibleArea(aim, codesWithin(layout, area), screen);
    if (
      !visible ||
      Math.min(visible.width / screen.width, visible.height / screen.height) < MIN_FRACTION_OF_SIDE
    )
      return false;
    const moved = this.layoutIn(visible, speed);
    const isLarger = moved !== null && symbolsPerFrame(moved) > MIN_GAIN_TO_MOVE * symbolsPerFrame(layout);
    if (!moved || (aim.every(isInPicture) && !isLarger)) return false;
    if (JSON.stringify(visible) === JSON.stringify(area)) return false;
    this.area = visible;
    this.selector.dropRates();
    this.setMode(this.selector.nextSpeed(speed, now) ?? speed, visible);
    return true;
  }

  /** For when no speed is read. The grid may be out of view, so the default alternates with one code in each place. */
  private search(): void {
    this.selector.reset();
    if (this.searches++ % 2 === 0) this.setMode(DEFAULT_SPEED, this.initial.area);
    else this.setMode(1, singleCodeArea(Math.floor(this.searches / 2), this.screen));
  }
}
