// Draws a frame's codes ahead of time, away from the page's own thread.
import { drawFrame, type Frame } from '../../core/screen/frames.ts';
import type { Layout } from '../../core/screen/layout.ts';
import { serve } from '../renderer/page-worker.ts';

export interface DrawRequest {
  layout: Layout;
  frame: Frame;
}

const WHITE = 0xffffffff;
const BLACK = 0xff000000;

serve(({ layout, frame }: DrawRequest): Promise<ImageBitmap> => {
  const { data, width, height } = drawFrame(layout, frame);
  const pixels = new Uint32Array(data.length);
  for (let i = 0; i < data.length; i++) pixels[i] = data[i] ? WHITE : BLACK;
  return createImageBitmap(new ImageData(new Uint8ClampedArray(pixels.buffer), width, height));
});
