import { type ReactNode, useEffect, useRef } from 'react';
import type { Modules } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';

/** One QR code on whole device pixels, as large as fits in `side` CSS pixels. */
export function CodeImage({ code, side, label }: { code: Modules; side: number; label: string }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const { data, width } = withQuietZone(code);
    const pixels = Uint8ClampedArray.from({ length: 4 * data.length }, (_, i) =>
      i % 4 === 3 ? 255 : data[i >> 2],
    );
    Object.assign(element, { width, height: width });
    element.style.width = `${(width * Math.max(1, Math.floor((side * devicePixelRatio) / width))) / devicePixelRatio}px`;
    element.getContext('2d')?.putImageData(new ImageData(pixels, width), 0, 0);
  }, [code, side]);
  return <canvas ref={canvas} className="code-image" role="img" aria-label={label} />;
}
