import { clamp } from '../../../../core/bytes.ts';
import { cancelled } from '../../../../core/errors.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import type { Layout, ScreenSize } from '../../../../core/screen/layout.ts';
import type { Params } from '../../../contract/requests.ts';
import type { DrawRequest } from '../../../workers/draw-worker.ts';
import { PageWorker } from '../../../workers/page-worker.ts';
import { call } from '../../client.ts';

export const FRAMES_PER_REQUEST = 4;
const MAX_DRAWERS = 4;

export type Purpose = Pick<Params<'screen.frames'>, 'isTrial' | 'isRecorded' | 'face'>;

/** Fetches the prepared parcel's frames, and draws them on the cores that the page can spare. */
export class FrameSupply {
  private readonly drawers: PageWorker<DrawRequest, LumaImage>[] = [];
  private isClosed = false;

  /** At one pixel a module. */
  async fetch(layout: Layout, size: ScreenSize, purpose: Purpose): Promise<LumaImage[]> {
    const count = layout.isStill ? 1 : FRAMES_PER_REQUEST;
    const frames = await call('screen.frames', { speed: layout.speed, ...size, count, ...purpose });
    return Promise.all(frames.map((frame) => this.idlest().run({ layout, frame })));
  }

  close(): void {
    this.isClosed = true;
    for (const drawer of this.drawers) drawer.close();
  }

  private idlest(): PageWorker<DrawRequest, LumaImage> {
    if (this.isClosed) throw cancelled();
    const most = clamp((navigator.hardwareConcurrency || 2) - 1, 1, MAX_DRAWERS);
    if (this.drawers.length < most && this.drawers.every(({ load }) => load > 0))
      this.drawers.push(new PageWorker('draw-worker.js'));
    return this.drawers.reduce((a, b) => (b.load < a.load ? b : a));
  }
}
