import { pictureRequests } from '../../../contract/carriers/picture.ts';
import { defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { draftOutput } from '../draft-output.ts';
import { pictureTasks } from './tasks.ts';
export const pictureHandlers: HandlerGroup<DiskStation> = defineHandlers(pictureRequests, (scope) => {
  const { station, draft } = scope;
  const thumbnailThread = station.tasks.newThread();
  draft.onReplace(() => thumbnailThread.close());
  return {
    'picture.plan': ({ covers }, job) =>
      station.run(pictureTasks.planPictures, { spool: draft.parcel.spool, covers }, job),
    'picture.hide': async ({ covers, path }, job) => {
      const request = { spool: draft.parcel.spool, covers };
      const plan = await station.run(pictureTasks.planPictures, request, job);
      const output = draftOutput(scope, path, covers);
      const pictures = await station.run(
        pictureTasks.hideParcel,
        { ...request, plan, output, passphrase: draft.passphrase },
        job,
      );
      await draft.noteSent('picture');
      return pictures;
    },
    'picture.thumbnail': ({ path }, job) => thumbnailThread.run(pictureTasks.thumbnail, path, job),
  };
});
