import type { LumaImage } from '../../../core/qr/image.ts';

const GREYS = Int32Array.from({ length: 256 }, (_, level) => 0xff000000 | (level * 0x010101));

/** A canvas that shows grey images. The pixel buffer is reused, because allocating one takes longer than painting. */
export class LumaCanvas {
  private pixels = new ImageData(1, 1);

  constructor(private readonly canvas = document.createElement('canvas')) {}

  paint({ data, width, height }: LumaImage): HTMLCanvasElement {
    if (this.pixels.width !== width || this.pixels.height !== height) {
      this.pixels = new ImageData(width, height);
      Object.assign(this.canvas, { width, height });
    }
    const words = new Int32Array(this.pixels.data.buffer);
    for (let i = 0; i < data.length; i++) words[i] = GREYS[data[i]];
    this.canvas.getContext('2d')?.putImageData(this.pixels, 0, 0);
    return this.canvas;
  }
}
