import { layoutFor, NEVER_STILL, symbolsPerFrame } from '../../../../core/screen/layout.ts';
import { faceRequests } from '../../../contract/carriers/face.ts';
import { screenRequests } from '../../../contract/carriers/screen.ts';
import { defineHandlers, type HandlerGroup } from '../../scope.ts';
import { faceHandlers } from './face-handlers.ts';
import { selfTestHandlers } from './self-test-handlers.ts';
import { screenTasks } from './tasks.ts';

export const screenHandlers: HandlerGroup = defineHandlers(
  { ...screenRequests, ...faceRequests },
  (scope) => {
    const { station, draft } = scope;
    const frameThread = station.tasks.newThread();
    let started: Promise<void> | null = null;
    let symbolsShown = 0;
    draft.onReplace(() => {
      started = null;
      symbolsShown = 0;
      return frameThread.close();
    });
    return {
      ...selfTestHandlers(scope),
      ...faceHandlers(scope),
      'screen.frames': async ({ speed, width, height, count, isTrial, isRecorded, face }) => {
        const { spool, summary } = draft.parcel;
        started ??= frameThread.run(screenTasks.startFrames, spool);
        const layout = layoutFor(speed, { width, height }, face ? NEVER_STILL : summary, face?.room);
        if (!isRecorded) symbolsShown += count * symbolsPerFrame(layout);
        await Promise.all([started, isRecorded || draft.noteSent('screen', symbolsShown < summary.symbols)]);
        return frameThread.run(screenTasks.nextFrames, { layout, feedback: face, count, isTrial });
      },
    };
  },
);
