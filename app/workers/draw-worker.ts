// Draws a frame's codes ahead of time, away from the page's own thread.

import { drawFrame, type Frame } from '../../core/screen/frames.ts';
import type { Layout } from '../../core/screen/layout.ts';
import { serve } from './page-worker.ts';
import { lumaToImageData } from './paint-luma.ts';

export interface DrawRequest {
  layout: Layout;
  frame: Frame;
}

serve(
  ({ layout, frame }: DrawRequest): Promise<ImageBitmap> =>
    createImageBitmap(lumaToImageData(drawFrame(layout, frame))),
);
