import type { Region } from '../../../../core/qr/enhance.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { Cadence, type Pace } from '../../../../core/screen/cadence.ts';
import type { Layout, ScreenSize } from '../../../../core/screen/layout.ts';
import { FramePainter } from './frame-painter.ts';
import { FRAMES_PER_REQUEST, FrameSupply, type Purpose } from './frame-supply.ts';

const SECONDS_AHEAD = 0.3;
const LEAST_FRAMES_AHEAD = 8;

export interface PlayerEvents {
  /** The layout's first frame is on the screen. */
  onShown(): void;
  onFailure(error: unknown): void;
}

/** What to show. Sizes are in device pixels. */
export interface Programme {
  layout: Layout;
  size: ScreenSize;
  /** The whole canvas, unless given. */
  area?: Region;
  /** Asked each time that frames are fetched. */
  purpose(): Purpose;
}

/** One layout's supply of drawn frames. A change of speed or size starts a new one. */
interface Reel extends Programme {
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
  private readonly events: PlayerEvents;
  private readonly supply = new FrameSupply();
  private readonly cadence = new Cadence();
  private reel: Reel | null = null;
  private animation: number;

  constructor(canvas: HTMLCanvasElement, events: PlayerEvents) {
    this.painter = new FramePainter(canvas);
    this.events = events;
    this.animation = requestAnimationFrame(this.refresh);
  }

  get pace(): Pace | null {
    return this.reel && this.cadence.paceAt(this.reel.layout.fps);
  }

  /** The canvas gets one pixel for each of the device's, so nothing is resampled. */
  play(programme: Programme): void {
    const { canvas } = this.painter;
    const { size } = programme;
    this.stop();
    this.painter.resize(size);
    canvas.style.width = `${size.width / devicePixelRatio}px`;
    canvas.style.height = `${size.height / devicePixelRatio}px`;
    this.reel = { ...programme, ready: [], framesAskedFor: 0, filling: Promise.resolve(), hasShown: false };
  }

  close(): void {
    cancelAnimationFrame(this.animation);
    this.stop();
    this.supply.close();
  }

  stop(): void {
    this.reel = null;
    this.painter.resize(this.painter.canvas);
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
    this.painter.paint(frame, layout.modulePixels, reel.area);
    if (!reel.hasShown) this.events.onShown();
    reel.hasShown = true;
  };

  private fill(reel: Reel): void {
    reel.framesAskedFor += FRAMES_PER_REQUEST;
    reel.filling = Promise.all([
      this.supply.fetch(reel.layout, reel.size, reel.purpose()),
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
