import { layoutFor } from '../../../../core/screen/layout.ts';
import { screenRequests } from '../../../contract/carriers/screen.ts';
import type { Served } from '../../scope.ts';
import { serving } from '../../scope.ts';
import { selfTestHandlers } from './self-test-handlers.ts';
import { screenTasks } from './tasks.ts';

export const screenSubject: Served = serving(screenRequests, (scope) => {
  const { station, draft } = scope;
  const fountain = station.tasks.newThread();
  let started: Promise<void> | null = null;
  draft.onReplace(() => {
    started = null;
    return fountain.close();
  });
  return {
    ...selfTestHandlers(scope),
    'screen.frames': async ({ speed, width, height, count, isTrial, isRecorded }) => {
      const { spool, summary } = draft.parcel;
      started ??= fountain.run(screenTasks.startFrames, spool);
      await Promise.all([started, isRecorded || draft.noteSent('screen')]);
      return fountain.run(screenTasks.nextFrames, {
        layout: layoutFor(speed, { width, height }, summary),
        count,
        isTrial,
      });
    },
  };
});
