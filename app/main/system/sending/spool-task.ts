import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import { type SpoolRequest, spoolParcel } from '../../../../core/station/outbox/spool-task.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { homeOf } from '../disk-storage.ts';
import { filesOnDisk } from './walk.ts';
export function spoolFromDisk(request: SpoolRequest, context: TaskContext): Promise<SpooledParcel> {
  return spoolParcel(request, context, filesOnDisk(homeOf(context), request.withheld));
}
