import { fdatasync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';

const SYNC_BYTES = 2 ** 25;

/** Writes a file and syncs it in the background every 32 MiB, so that the final sync is short. */
export class SyncingWriter {
  private unsynced = 0;
  private syncing: Promise<void> | undefined;

  constructor(private readonly file: number) {}

  write(bytes: Uint8Array): void {
    writeFileSync(this.file, bytes);
    this.unsynced += bytes.length;
    if (this.unsynced < SYNC_BYTES || this.syncing) return;
    this.unsynced = 0;
    this.syncing = promisify(fdatasync)(this.file);
    // A failed promise is kept for `waitForSync` to throw, since the system reports a sync error only once.
    this.syncing.then(
      () => {
        this.syncing = undefined;
      },
      () => undefined,
    );
  }

  /** Waits for any background sync, and throws if one failed. Call this before closing the file. */
  async waitForSync(): Promise<void> {
    await this.syncing;
  }
}
