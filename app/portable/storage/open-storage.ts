import { recordIfBug } from '../../../core/failures.ts';
import type { Storage } from '../../../core/station/storage.ts';
import type { PageHost } from '../../contract/page-host.ts';
import { IndexedStorage } from './indexed-storage.ts';
import { MemoryStorage } from './memory-storage.ts';

/** Some browsers neither open a database nor refuse to. */
const OPEN_TIMEOUT_MS = 10_000;
const PROBE = 'probe';

async function openIndexed(): Promise<Storage> {
  const storage = await IndexedStorage.open();
  // Some browsers open the database and then refuse every write. The probe is skipped if keys are stored, because a
  // database that is merely full must still be used.
  if (!(await storage.list('keys')).length)
    await storage.write(PROBE, new Uint8Array(1), { durable: false }).then(() => storage.remove(PROBE));
  return storage;
}

export async function openStorage(): Promise<{ storage: Storage; persistence: PageHost['persistence'] }> {
  const givingUp = new Promise<null>((resolve) => setTimeout(resolve, OPEN_TIMEOUT_MS, null));
  const storage = await Promise.race([givingUp, openIndexed().catch(recordIfBug)]);
  if (!storage) return { storage: new MemoryStorage(), persistence: 'memory' };
  return {
    storage,
    persistence: (await navigator.storage?.persisted?.().catch(() => false)) ? 'lasting' : 'evictable',
  };
}
