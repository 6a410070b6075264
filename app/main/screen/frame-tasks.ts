import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { throwIfCancelled } from '../../../core/errors.ts';
import { drawFrame, enlarge, type Frame, FrameSource } from '../../../core/screen/frames.ts';
import type { Layout, ScreenSize } from '../../../core/screen/layout.ts';
import { makeFolder, remove } from '../disk.ts';
import { lumaAsPng } from '../images.ts';
import { openSpool } from '../outbox/spool.ts';
import type { TaskContext } from '../workers/protocol.ts';

const FRAME_NAME = /^frame-\d{7}\.png$/;

let source: FrameSource | undefined;

/** Makes this worker the source of one parcel's frames. */
export function startFrames(spool: string): void {
  source = new FrameSource(openSpool(spool));
}

export function nextFrames({ layout, count }: { layout: Layout; count: number }): Frame[] {
  const frames = source;
  if (!frames) throw new Error('startFrames must come first');
  return Array.from({ length: count }, () => frames.next(layout));
}

interface Recording {
  spool: string;
  layout: Layout;
  size: ScreenSize;
  count: number;
  folder: string;
}

export async function writeFrames(
  { spool, layout, size, count, folder }: Recording,
  context: TaskContext,
): Promise<void> {
  const frames = new FrameSource(openSpool(spool));
  makeFolder(folder);
  // Frames left from a longer recording would play as part of this one.
  for (const name of readdirSync(folder)) if (FRAME_NAME.test(name)) remove(join(folder, name));
  for (let i = 0; i < count; i++) {
    throwIfCancelled(context.signal);
    const png = await lumaAsPng(enlarge(drawFrame(layout, frames.next(layout)), layout.modulePixels, size));
    writeFileSync(join(folder, `frame-${String(i + 1).padStart(7, '0')}.png`), png);
    context.progress({ label: 'Drawing frames', done: i + 1, total: count });
  }
}
