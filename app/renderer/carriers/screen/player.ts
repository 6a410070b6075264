import type { LumaImage } from '../../../../core/qr/image.ts';
import { Cadence, type Pace } from '../../../../core/screen/cadence.ts';
import { type Layout, type Load, layoutFor, type ScreenSize } from '../../../../core/screen/layout.ts';
import type { SpeedName } from '../../../../core/screen/speeds.ts';
import { FramePainter } from './frame-painter.ts';
import { FRAMES_PER_REQUEST, FrameSupply } from './frame-supply.ts';

const SECONDS_AHEAD = 0.3;
const LEAST_FRAMES_AHEAD = 8;

export interface PlayerEvents {
  onLayout(layout: Layout): void;
  /** The layout's first frame is on the screen. */
  onShown(): void;
  onFailure(error: unknown): void;
}

/** One layout's supply of drawn frames. A change of speed or size starts a new one. */
interface Reel {
  layout: Layout;
  size: ScreenSize;
  isTrial: boolean;
  ready: LumaImage[];
  /** Those that failed stay counted, so that a failure is not repeated for ever. */
  framesAskedFor: number;
  /** Keeps the frames in order. */
  filling: Promise<unknown>;
  hasShown: boolean;
}

/** Shows the prepared parcel's frames on a canvas, changing them on the display's refresh. */
export class Player {
  isPaused = false;
  private readonly painter: FramePainter;
  private readonly load: Load;
  private readonly events: PlayerEvents;
  private readonly supply = new FrameSupply();
  private readonly cadence = new Cadence();
  private reel: Reel | null = null;
  private animation: number;

  constructor(canvas: HTMLCanvasElement, load: Load, events: PlayerEvents) {
    this.painter = new FramePainter(canvas);
    this.load = load;
    this.events = events;
    this.animation = requestAnimationFrame(this.refresh);
  }

  get pace(): Pace | null {
    return this.reel && this.cadence.paceAt(this.reel.layout.fps);
  }

  /** `area` is in CSS pixels. The canvas gets one pixel for each of the device's, so nothing is resampled. */
  configure(speed: SpeedName, area: ScreenSize, isTrial: boolean): void {
    const { canvas } = this.painter;
    const size = {
      width: Math.floor(area.width * devicePixelRatio),
      height: Math.floor(area.height * devicePixelRatio),
    };
    this.discardReel();
    this.painter.resize(size);
    canvas.style.width = `${size.width / devicePixelRatio}px`;
    canvas.style.height = `${size.height / devicePixelRatio}px`;
    try {
      const layout = layoutFor(speed, size, this.load);
      this.reel = {
        layout,
        size,
        isTrial,
        ready: [],
        framesAskedFor: 0,
        filling: Promise.resolve(),
        hasShown: false,
      };
      this.events.onLayout(layout);
    } catch (error) {
      this.events.onFailure(error);
    }
  }

  close(): void {
    cancelAnimationFrame(this.animation);
    this.discardReel();
    this.supply.close();
  }

  private discardReel(): void {
    this.reel = null;
    this.cadence.restart();
  }

  private readonly refresh = (now: number): void => {
    this.animation = requestAnimationFrame(this.refresh);
    const { reel, cadence } = this;
    cadence.refreshed(now);
    if (!reel || (reel.hasShown && (this.isPaused || reel.layout.isStill))) {
      cadence.restart();
      return;
    }
    const { layout, ready } = reel;
    const ahead = layout.isStill
      ? FRAMES_PER_REQUEST
      : Math.max(LEAST_FRAMES_AHEAD, SECONDS_AHEAD * layout.fps);
    if (ready.length + reel.framesAskedFor + FRAMES_PER_REQUEST <= ahead) this.fill(reel);
    const frame = cadence.isDue(layout.fps) && ready.shift();
    if (!frame) return;
    cadence.changed();
    this.painter.paint(frame, layout.modulePixels);
    if (!reel.hasShown) this.events.onShown();
    reel.hasShown = true;
  };

  private fill(reel: Reel): void {
    reel.framesAskedFor += FRAMES_PER_REQUEST;
    reel.filling = Promise.all([
      this.supply.fetch(reel.layout, reel.size, { isTrial: reel.isTrial }),
      reel.filling,
    ]).then(
      ([frames]) => {
        reel.framesAskedFor -= FRAMES_PER_REQUEST;
        reel.ready.push(...frames);
      },
      (error) => reel === this.reel && this.events.onFailure(error),
    );
  }
}
