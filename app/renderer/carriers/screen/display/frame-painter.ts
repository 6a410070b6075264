import type { LumaImage } from '../../../../../core/qr/image.ts';
import type { Region } from '../../../../../core/qr/image-operations.ts';
import type { ScreenSize } from '../../../../../core/screen/layout.ts';
import { LumaCanvas } from '../../../shared/luma-canvas.ts';

/** Puts frames on a white canvas, in the middle of an area, enlarged without smoothing. */
export class FramePainter {
  private readonly context: CanvasRenderingContext2D;
  private readonly modules = new LumaCanvas();

  constructor(readonly canvas = document.createElement('canvas')) {
    this.context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
    this.resize(canvas);
  }

  resize({ width, height }: ScreenSize): void {
    Object.assign(this.canvas, { width, height });
    this.context.fillStyle = '#fff';
    this.context.imageSmoothingEnabled = false;
    this.context.fillRect(0, 0, width, height);
  }

  paint(frame: LumaImage, modulePixels: number, area?: Region): void {
    const { canvas, context } = this;
    const { left = 0, top = 0 } = area ?? {};
    const [width, height] = [frame.width * modulePixels, frame.height * modulePixels];
    context.drawImage(
      this.modules.paint(frame),
      left + (((area ?? canvas).width - width) >> 1),
      top + (((area ?? canvas).height - height) >> 1),
      width,
      height,
    );
  }
}
