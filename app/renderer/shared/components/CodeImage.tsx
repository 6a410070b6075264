import { type ReactNode, useEffect, useRef } from 'react';
import type { Modules } from '../../../../core/qr/draw.ts';
import { withQuietZone } from '../../../../core/qr/image.ts';
import { LumaCanvas } from '../luma-canvas.ts';

/** One QR code on whole device pixels, as large as fits in `side` CSS pixels. */
export function CodeImage({ code, side, label }: { code: Modules; side: number; label: string }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    new LumaCanvas(element).paint(withQuietZone(code));
    const modulePixels = Math.max(1, Math.floor((side * devicePixelRatio) / element.width));
    element.style.width = `${(element.width * modulePixels) / devicePixelRatio}px`;
  }, [code, side]);
  return <canvas ref={canvas} className="code-image" role="img" aria-label={label} />;
}
