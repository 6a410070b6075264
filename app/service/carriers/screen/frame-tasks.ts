import { cancelled } from '../../../../core/errors.ts';
import { type FrameCodes, FrameSource, type ReceiverFeedback } from '../../../../core/screen/frames.ts';
import type { Layout } from '../../../../core/screen/layout.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';

/** One thread makes one parcel's frames. */
let source: FrameSource | undefined;

export async function startFrames(spool: Spool, { storage }: TaskContext): Promise<void> {
  source = new FrameSource(await openSpool(storage, spool));
}

interface FramesRequest {
  layout: Layout;
  count: number;
  isTrial?: boolean;
  feedback?: ReceiverFeedback;
}

export function nextFrames({ layout, count, isTrial, feedback }: FramesRequest): FrameCodes[] {
  const frames = source;
  // Replacing the parcel closes its thread, so a request that was under way arrives in a new one.
  if (!frames) throw cancelled();
  return Array.from({ length: count }, () => frames.next(layout, isTrial, feedback));
}
