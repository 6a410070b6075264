import type { CodeLocation, Reading } from '../../../core/qr/image.ts';

const READ_COLOUR = '#2fe08a';
const UNREAD_COLOUR = '#ff7a66';
/** The overlay is drawn small, since it is cleared so often. */
const OVERLAY_WIDTH = 960;

/** Outlines the codes that were read, and dashes those that were not. */
export function outlineCodes(canvas: HTMLCanvasElement, { width, height, codes, unread }: Reading): void {
  const scale = OVERLAY_WIDTH / width;
  const overlayHeight = Math.round(height * scale);
  if (canvas.width !== OVERLAY_WIDTH || canvas.height !== overlayHeight)
    Object.assign(canvas, { width: OVERLAY_WIDTH, height: overlayHeight });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.clearRect(0, 0, OVERLAY_WIDTH, overlayHeight);
  const stroke = (locations: CodeLocation[], colour: string, dashes: number[]): void => {
    context.beginPath();
    for (const { corners } of locations) {
      context.moveTo(corners[3].x * scale, corners[3].y * scale);
      for (const { x, y } of corners) context.lineTo(x * scale, y * scale);
    }
    context.strokeStyle = colour;
    context.lineWidth = 3;
    context.setLineDash(dashes);
    context.stroke();
  };
  stroke(unread, UNREAD_COLOUR, [6, 6]);
  stroke(codes, READ_COLOUR, []);
}
