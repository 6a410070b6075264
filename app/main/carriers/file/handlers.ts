import { fileRequests } from '../../../contract/carriers/file.ts';
import { defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { draftOutput } from '../draft-output.ts';
import { fileTasks } from './tasks.ts';
export const fileHandlers: HandlerGroup<DiskStation> = defineHandlers(fileRequests, (scope) => ({
  'file.save': async ({ path }, job) => {
    const { station, draft } = scope;
    const size = await station.run(
      fileTasks.writePacketFile,
      { spool: draft.parcel.spool, output: draftOutput(scope, path) },
      job,
    );
    await draft.noteSent('file');
    return size;
  },
}));
