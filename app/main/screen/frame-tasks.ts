import { throwIfCancelled } from '../../../core/errors.ts';
import { drawFrame, enlarge, type Frame, FrameSource } from '../../../core/screen/frames.ts';
import type { Layout, ScreenSize } from '../../../core/screen/layout.ts';
import { lumaAsPng } from '../images.ts';
import { FRAME_NAME } from '../inputs/file-kind.ts';
import type { Spool } from '../outbox/spool.ts';
import { openSpool } from '../outbox/spool.ts';
import { type Output, startSeries } from '../output.ts';
import type { TaskContext } from '../workers/protocol.ts';

let source: FrameSource | undefined;

/** Makes this worker the source of one parcel's frames. */
export function startFrames(spool: Spool): void {
  source = new FrameSource(openSpool(spool));
}

export function nextFrames({ layout, count }: { layout: Layout; count: number }): Frame[] {
  const frames = source;
  if (!frames) throw new Error('startFrames must come first');
  return Array.from({ length: count }, () => frames.next(layout));
}

interface Recording {
  spool: Spool;
  layout: Layout;
  size: ScreenSize;
  count: number;
  /** A folder. */
  output: Output;
}

export async function writeFrames(
  { spool, layout, size, count, output }: Recording,
  context: TaskContext,
): Promise<void> {
  const frames = new FrameSource(openSpool(spool));
  const write = startSeries(output, FRAME_NAME);
  for (let i = 0; i < count; i++) {
    throwIfCancelled(context.signal);
    const png = await lumaAsPng(enlarge(drawFrame(layout, frames.next(layout)), layout.modulePixels, size));
    write(`frame-${String(i + 1).padStart(7, '0')}.png`, png);
    context.progress({ label: 'Drawing frames', done: i + 1, total: count });
  }
}
