// Chooses the grid to show from the receiver's reports: its speed, and the part of the screen that it fills.
import { hasCode } from '../errors.ts';
import type { Region } from '../qr/enhance.ts';
import { gridOf } from '../screen/label.ts';
import { ENDLESS, type Layout, layoutFor, type ScreenSize, symbolsPerFrame } from '../screen/layout.ts';
import { DEFAULT_SPEED } from '../screen/speeds.ts';
import { type Aim, isInPicture } from './aim.ts';
import { codesWithin, placeFor, visibleArea } from './places.ts';
import type { View } from './reply.ts';
import { SpeedChoice } from './speed-choice.ts';

/** A reported rate is used only once it covers this much time, and this many of the screen's frames. */
const JUDGED = { seconds: 0.45, frames: 5 };
/** For this long after a change of mode, replies may still describe the previous mode. */
const ECHO_SECONDS = 0.9;
/** A mode counts as unreadable if the receiver still reports another grid after this long. */
const NEVER_SEEN_SECONDS = 3;
const FALLBACK_TURN_SECONDS = 2;
/** A grid that is wholly in view moves only to an area that carries this many times as much. */
const WORTH_MOVING = 1.1;
const LEAST_SHARE_OF_SIDE = 1 / 4;

export interface Course {
  speed: number;
  /** In device pixels. */
  area: Region;
  layout: Layout;
}

export class Navigator {
  course: Course;
  private readonly screen: ScreenSize;
  private readonly opening: Course;
  private readonly choice = new SpeedChoice((speed) => this.layoutIn(this.area, speed));
  /** The area for which `SpeedSelector` compares the speeds. */
  private area: Region;
  private previous: Layout | null = null;
  private searches = 0;
  /** The last mode from which the receiver reported data. */
  private proven: Course | null = null;

  /** Throws if the screen is too small for a code. */
  constructor(screen: ScreenSize) {
    this.screen = screen;
    const layout = layoutFor(DEFAULT_SPEED, screen, ENDLESS);
    this.opening = { speed: DEFAULT_SPEED, area: { left: 0, top: 0, ...screen }, layout };
    this.course = this.opening;
    this.area = this.opening.area;
  }

  /**
   * The mode to show without replies: the default, which any webcam reads. If the receiver last read a slower mode,
   * the two alternate, because replies are unsigned and that report may have been forged.
   */
  safeCourse(now: number): Course {
    const { course, proven } = this;
    const isItsTurn = Math.floor(now / FALLBACK_TURN_SECONDS) % 2 === 0;
    return isItsTurn && course === proven && course.speed < DEFAULT_SPEED ? course : this.opening;
  }

  /** The layout that sets the deadline for replies. It fills the screen, so forged aims cannot extend the deadline. */
  get oneWayLayout(): Layout {
    const { opening, course } = this;
    return (course.speed < DEFAULT_SPEED && this.layoutIn(opening.area, course.speed)) || opening.layout;
  }

  /** Takes a report, and may change `mode`. `shownFor` is how many seconds the present mode has been on screen. */
  follow(view: View | null, shownFor: number, now: number): void {
    const { speed, layout } = this.course;
    const isCurrent = view !== null && gridOf(view) === gridOf(layout);
    const mayBeEarlier = !isCurrent || (this.previous !== null && gridOf(this.previous) === gridOf(layout));
    if (mayBeEarlier && shownFor < (view && !isCurrent ? NEVER_SEEN_SECONDS : ECHO_SECONDS)) return;
    if (isCurrent) {
      this.searches = 0;
      if (view.bytesPerSecond > 0) this.proven = this.course;
      this.choice.glimpsed(layout, view);
      if (view.aim && this.moveIntoView(view.aim, now)) return;
      if (view.seconds < Math.max(JUDGED.seconds, JUDGED.frames / layout.fps)) return;
    }
    this.choice.measured(speed, isCurrent ? view : null, now);
    const next = this.choice.after(speed, now);
    if (next === null) this.search();
    else if (next !== speed) this.steer(next, this.course.area);
  }

  private layoutIn(area: Region, speed: number): Layout | null {
    try {
      return layoutFor(speed, this.screen, ENDLESS, area);
    } catch (error) {
      if (hasCode(error, 'usage')) return null;
      throw error;
    }
  }

  private steer(speed: number, area: Region): void {
    const layout = this.layoutIn(area, speed);
    this.previous = this.course.layout;
    this.course = layout ? { speed, area, layout } : this.opening;
    this.area = this.course.area;
  }

  /** Moves the grid into the part of the screen that the receiver sees. Returns whether the grid moved. */
  private moveIntoView(aim: Aim, now: number): boolean {
    const { screen } = this;
    const { speed, area, layout } = this.course;
    const visible = visibleArea(aim, codesWithin(layout, area), screen);
    if (
      !visible ||
      Math.min(visible.width / screen.width, visible.height / screen.height) < LEAST_SHARE_OF_SIDE
    )
      return false;
    const there = this.layoutIn(visible, speed);
    const isLarger = there !== null && symbolsPerFrame(there) > WORTH_MOVING * symbolsPerFrame(layout);
    if (!there || (aim.every(isInPicture) && !isLarger)) return false;
    if (JSON.stringify(visible) === JSON.stringify(area)) return false;
    this.area = visible;
    this.choice.moved();
    this.steer(this.choice.after(speed, now) ?? speed, visible);
    return true;
  }

  /** For when no speed is read. The grid may be out of view, so the default alternates with one code in each place. */
  private search(): void {
    this.choice.forget();
    if (this.searches++ % 2 === 0) this.steer(DEFAULT_SPEED, this.opening.area);
    else this.steer(1, placeFor(Math.floor(this.searches / 2), this.screen));
  }
}
