import type { LumaImage } from '../../core/qr/image.ts';

const OPAQUE = 0xff000000;

export function lumaToImageData({ data, width, height }: LumaImage): ImageData {
  const pixels = new Uint32Array(data.length);
  for (let i = 0; i < data.length; i++) pixels[i] = OPAQUE | (data[i] * 0x010101);
  return new ImageData(new Uint8ClampedArray(pixels.buffer), width, height);
}

export function paintLuma(canvas: HTMLCanvasElement, image: LumaImage): void {
  const { width, height } = image;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext('2d')?.putImageData(lumaToImageData(image), 0, 0);
}
