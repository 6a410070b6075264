import { throwIfCancelled } from '../../../../core/errors.ts';
import { drawFrame, enlarge, FrameSource } from '../../../../core/screen/frames.ts';
import type { Layout, ScreenSize } from '../../../../core/screen/layout.ts';
import type { Spool } from '../../../../core/station/outbox/spool.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { FRAME_NAME } from '../../../service/carriers/picture/signs.ts';
import { lumaAsPng } from '../../images/sharp.ts';
import { type Output, startSeries } from '../../system/output.ts';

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
  const frames = new FrameSource(await openSpool(context.storage, spool));
  const write = startSeries(output, FRAME_NAME);
  for (let i = 0; i < count; i++) {
    throwIfCancelled(context.signal);
    const png = await lumaAsPng(enlarge(drawFrame(layout, frames.next(layout)), layout.modulePixels, size));
    write(`frame-${String(i + 1).padStart(7, '0')}.png`, png);
    context.progress({ label: 'Drawing frames', done: i + 1, total: count });
  }
}
