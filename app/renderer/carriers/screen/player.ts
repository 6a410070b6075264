import { type Layout, type Load, layoutFor, type ScreenSize } from '../../../../core/screen/layout.ts';
import type { DrawRequest } from '../../../workers/draw-worker.ts';
import { PageWorker } from '../../../workers/page-worker.ts';
import { call } from '../../client.ts';

const FRAMES_AHEAD = 8;
const FRAMES_PER_REQUEST = 4;
/** Refresh times jitter, and without this allowance a frame would now and then be held one refresh longer. */
const JITTER_MS = 3;

export interface PlayerEvents {
  onLayout(layout: Layout): void;
  onFailure(error: unknown): void;
}

/** One layout's supply of drawn frames. A change of speed or size starts a new one. */
interface Reel {
  layout: Layout;
  size: ScreenSize;
  ready: ImageBitmap[];
  isFilling: boolean;
  hasShown: boolean;
}

/** Shows the prepared parcel's frames on a canvas, changing them on the display's refresh. */
export class Player {
  isPaused = false;
  private readonly canvas: HTMLCanvasElement;
  private readonly load: Load;
  private readonly events: PlayerEvents;
  private readonly drawer = new PageWorker<DrawRequest, ImageBitmap>('draw-worker.js');
  private reel: Reel | null = null;
  private shownAt = Number.NEGATIVE_INFINITY;
  private animation: number;

  constructor(canvas: HTMLCanvasElement, load: Load, events: PlayerEvents) {
    this.canvas = canvas;
    this.load = load;
    this.events = events;
    this.animation = requestAnimationFrame(this.refresh);
  }

  /** `area` is in CSS pixels. The canvas gets one pixel for each of the device's, so nothing is resampled. */
  configure(speed: number, area: ScreenSize): void {
    const size = {
      width: Math.floor(area.width * devicePixelRatio),
      height: Math.floor(area.height * devicePixelRatio),
    };
    this.discardReel();
    Object.assign(this.canvas, size);
    this.canvas.style.width = `${size.width / devicePixelRatio}px`;
    this.canvas.style.height = `${size.height / devicePixelRatio}px`;
    try {
      this.reel = {
        layout: layoutFor(speed, size, this.load),
        size,
        ready: [],
        isFilling: false,
        hasShown: false,
      };
      this.events.onLayout(this.reel.layout);
    } catch (error) {
      this.events.onFailure(error);
    }
  }

  close(): void {
    cancelAnimationFrame(this.animation);
    this.discardReel();
    this.drawer.close();
  }

  private discardReel(): void {
    for (const bitmap of this.reel?.ready ?? []) bitmap.close();
    this.reel = null;
  }

  private readonly refresh = (now: number): void => {
    this.animation = requestAnimationFrame(this.refresh);
    const { reel } = this;
    if (!reel || (reel.hasShown && (this.isPaused || reel.layout.isStill))) return;
    if (!reel.isFilling && reel.ready.length <= FRAMES_AHEAD - FRAMES_PER_REQUEST) void this.fill(reel);
    const bitmap = now - this.shownAt >= 1000 / reel.layout.fps - JITTER_MS && reel.ready.shift();
    if (!bitmap) return;
    this.shownAt = now;
    reel.hasShown = true;
    const context = this.canvas.getContext('2d') as CanvasRenderingContext2D;
    const width = bitmap.width * reel.layout.modulePixels;
    const height = bitmap.height * reel.layout.modulePixels;
    context.imageSmoothingEnabled = false;
    context.drawImage(
      bitmap,
      (reel.size.width - width) >> 1,
      (reel.size.height - height) >> 1,
      width,
      height,
    );
    bitmap.close();
  };

  private async fill(reel: Reel): Promise<void> {
    const { layout, size } = reel;
    reel.isFilling = true;
    try {
      const frames = await call('screen.frames', {
        speed: layout.speed,
        ...size,
        count: layout.isStill ? 1 : FRAMES_PER_REQUEST,
      });
      for (const frame of frames) {
        if (reel !== this.reel) return;
        reel.ready.push(await this.drawer.run({ layout, frame }));
      }
      reel.isFilling = false;
    } catch (error) {
      if (reel === this.reel) this.events.onFailure(error);
    }
  }
}
