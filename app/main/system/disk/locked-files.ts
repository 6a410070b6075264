// Antivirus scanners and indexers open each new file, and Windows will not move or delete a file that is open.
import { systemCode } from '../../../../core/failures.ts';

const LOCK_ERRORS = ['EPERM', 'EACCES', 'EBUSY'];
/** Shorter outside Windows, where only network file systems lock files and these errors are usually permanent. */
const RETRY_MS = process.platform === 'win32' ? 10_000 : 1500;
const LONGEST_PAUSE_MS = 250;

export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function mayBeLocked(error: unknown): boolean {
  return LOCK_ERRORS.includes(systemCode(error) ?? '');
}

/** Retries a move or a deletion, with backoff, while the error suggests that another program has the file open. */
export function retryWhileLocked<T>(change: () => T): T {
  const deadline = performance.now() + RETRY_MS;
  for (let wait = 5; ; wait = Math.min(2 * wait, LONGEST_PAUSE_MS)) {
    try {
      return change();
    } catch (error) {
      if (!mayBeLocked(error)) throw error;
      if (performance.now() > deadline)
        throw process.platform === 'win32' && systemCode(error) === 'EPERM'
          ? Object.assign(error as Error, { code: 'EHELD' })
          : error;
      sleepSync(wait);
    }
  }
}
