// Draws a frame's codes ahead of time, away from the page's own thread.

import type { LumaImage } from '../../core/qr/image.ts';
import { drawFrame, type FrameCodes } from '../../core/screen/frames.ts';
import type { Layout } from '../../core/screen/layout.ts';
import { serve } from './page-worker.ts';

export interface DrawRequest {
  layout: Layout;
  frame: FrameCodes;
}

serve(
  async ({ layout, frame }: DrawRequest): Promise<LumaImage> => drawFrame(layout, frame),
  ({ data }) => [data.buffer],
);
