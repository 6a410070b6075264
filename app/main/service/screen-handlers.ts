import { layoutFor } from '../../../core/screen/layout.ts';
import { TaskWorker } from '../workers/task-worker.ts';
import type { Handlers, Scope } from './handlers.ts';

export function screenHandlers({ draft }: Scope): Handlers<'screen'> {
  const fountain = new TaskWorker();
  let started: Promise<void> | null = null;
  draft.onReplace(() => {
    started = null;
    return fountain.close();
  });
  return {
    'screen.frames': async ({ speed, width, height, count }) => {
      const { spool, summary } = draft.parcel;
      draft.noteSent('screen');
      started ??= fountain.run('startFrames', spool);
      await started;
      return fountain.run('nextFrames', { layout: layoutFor(speed, { width, height }, summary), count });
    },
  };
}
