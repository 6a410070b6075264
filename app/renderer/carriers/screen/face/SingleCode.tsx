import { type ReactNode, useEffect, useRef } from 'react';
import { singleCodeArea } from '../../../../../core/face/screen-areas.ts';
import type { Modules } from '../../../../../core/qr/draw.ts';
import { withQuietZone } from '../../../../../core/qr/image.ts';
import { FramePainter } from '../display/frame-painter.ts';
import { useDeviceSize } from '../display/use-device-size.ts';

/** A single coarse code for the other computer's camera, at one of `singleCodeArea`'s positions in a white square. */
export function SingleCode({
  code,
  place,
  label,
}: {
  code: Modules | null;
  place: number;
  label: string;
}): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useDeviceSize(canvas);
  useEffect(() => {
    if (!canvas.current || !size) return;
    const painter = new FramePainter(canvas.current);
    painter.resize(size);
    if (!code) return;
    const [image, area] = [withQuietZone(code), singleCodeArea(place, size)];
    painter.paint(image, Math.floor(area.width / image.width), area);
  }, [code, place, size]);
  return (
    <div className="lone-code">
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}
