import { join } from 'node:path';

export const WINDOWS_FAULTS = join(import.meta.dirname, 'windows-faults.cjs');

/** The environment under which a command meets these faults: see windows-faults.cjs. */
export const withFaults = (faults) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(WINDOWS_FAULTS)}`,
  WINDOWS_FAULTS: JSON.stringify(faults),
});
