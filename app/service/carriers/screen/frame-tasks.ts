import { type Feedback, type Frame, FrameSource } from '../../../../core/screen/frames.ts';
import type { Layout } from '../../../../core/screen/layout.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';

let source: FrameSource | undefined;

/** Makes this worker the source of one parcel's frames. */
export async function startFrames(spool: Spool, { storage }: TaskContext): Promise<void> {
  source = new FrameSource(await openSpool(storage, spool));
}

interface FramesRequest {
  layout: Layout;
  count: number;
  isTrial?: boolean;
  feedback?: Feedback;
}

export function nextFrames({ layout, count, isTrial, feedback }: FramesRequest): Frame[] {
  const frames = source;
  if (!frames) throw new Error('startFrames must come first');
  return Array.from({ length: count }, () => frames.next(layout, isTrial, feedback));
}
