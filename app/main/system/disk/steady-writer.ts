import { fdatasync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';

const SYNC_BYTES = 2 ** 25;

/** Has the disk take a large file while it is being written, so that little is left for the last sync. */
export class SteadyWriter {
  private readonly file: number;
  private unsynced = 0;
  private syncing: Promise<void> | undefined;

  constructor(file: number) {
    this.file = file;
  }

  write(bytes: Uint8Array): void {
    writeFileSync(this.file, bytes);
    this.unsynced += bytes.length;
    if (this.unsynced < SYNC_BYTES || this.syncing) return;
    this.unsynced = 0;
    this.syncing = promisify(fdatasync)(this.file);
    // A failure stays for `settle`, since the system reports it only once.
    this.syncing.then(
      () => {
        this.syncing = undefined;
      },
      () => undefined,
    );
  }

  /** Call it before the file is closed. */
  async settle(): Promise<void> {
    await this.syncing;
  }
}
