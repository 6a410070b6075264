import type { Inbox } from '../../../core/station/inbox/inbox.ts';
import { Station } from '../../../core/station/station.ts';
import { scratchPath } from './disk/files.ts';
import { DiskStorage } from './disk-storage.ts';
import { findHome, homeFolder } from './home.ts';
import { LeaseFiles } from './leases.ts';
import { Staging } from './saving/staging.ts';
import { type Shortcut, withShortcut } from './shortcuts.ts';
import { workerThreads } from './threads.ts';

/** The station on this computer's disk and threads, with what only a disk has. */
export class DiskStation extends Station {
  readonly home: string;
  /** Where this program has written backups of the key. */
  readonly backupsWritten: string[] = [];
  private stuck: string[] | undefined;

  constructor(home: string = findHome(), shortcut?: Shortcut) {
    const storage = new DiskStorage(home);
    super(storage, withShortcut(workerThreads(home), storage, shortcut), { leases: new LeaseFiles(home) });
    this.home = home;
  }

  /** Half-saved folders that killed programs left, and that could not be removed when the inbox was opened. */
  get leftovers(): string[] {
    return this.stuck ?? [];
  }

  override async openInbox(): Promise<Inbox> {
    this.stuck ??= Staging.sweep(this.home);
    return super.openInbox();
  }

  /** A path for a folder of what is being received. It is swept away if this program dies. */
  scratchFolder(): string {
    return scratchPath(homeFolder(this.home, 'inbox', 'staging'));
  }
}
