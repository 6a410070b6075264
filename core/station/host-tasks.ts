import type { SaveRequest } from './inbox/opening.ts';
import type { SalvageReport, SaveReport } from './model.ts';
import type { SpooledParcel } from './outbox/spool.ts';
import type { SpoolRequest } from './outbox/spool-task.ts';
import type { Task } from './tasks.ts';

/**
 * The tasks that touch the user's own files, which only a host can do. The desktop's are in
 * app/main/system/host-tasks.ts, and the one-file page's in app/portable/tasks/page-tasks.ts.
 */
export interface HostTasks {
  /** Calls `spoolParcel` with the host's way of reading files. */
  spoolParcel: Task<SpoolRequest, SpooledParcel>;
  /** Must let nothing reach the destination until the loop over `entriesOf` has ended without an error. */
  saveParcel: Task<SaveRequest, SaveReport>;
  salvageParcel: Task<SaveRequest, SalvageReport>;
}
