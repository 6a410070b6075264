import type { Inbox } from '../../../core/station/inbox/inbox.ts';
import { Station } from '../../../core/station/station.ts';
import { scratchPath } from './disk/files.ts';
import { DiskStorage } from './disk-storage.ts';
import { findHome, homeFolder } from './home.ts';
import { hostTasks } from './host-tasks.ts';
import { LeaseFiles } from './leases.ts';
import { type QuickRunnerKind, withQuickRunner } from './quick-runners.ts';
import { Staging } from './saving/staging.ts';
import { workerThreads } from './threads.ts';

/** The station on this computer's disk and threads, which also cleans up after processes that were killed. */
export class DiskStation extends Station {
  /** Where this program has written backups of the key. */
  readonly backupsWritten: string[] = [];
  private unremovable: string[] | undefined;

  constructor(
    readonly home: string = findHome(),
    quickRunner?: QuickRunnerKind,
  ) {
    const storage = new DiskStorage(home);
    super(storage, withQuickRunner(workerThreads(home), storage, quickRunner), hostTasks, {
      leases: new LeaseFiles(home),
    });
  }

  /** Half-saved folders that killed programs left, and that could not be removed when the inbox was opened. */
  get leftovers(): string[] {
    return this.unremovable ?? [];
  }

  override async openInbox(): Promise<Inbox> {
    this.unremovable ??= Staging.removeAbandoned(this.home);
    return super.openInbox();
  }

  /** A path for a folder of what is being received. If this process dies, a later one deletes it. */
  scratchFolder(): string {
    return scratchPath(homeFolder(this.home, 'inbox', 'staging'));
  }
}
