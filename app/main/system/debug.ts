// Imported for its effect: sends this thread's diagnostics where ALDIS_DEBUG and ALDIS_DEBUG_LOG say.

import { appendFileSync, writeSync } from 'node:fs';
import { onDiagnostic } from '../../../core/diagnostics.ts';
import { recordIfBug } from '../../../core/failures.ts';

const STANDARD_ERROR = 2;

export const isDebugging: boolean = !['', '0'].includes(process.env.ALDIS_DEBUG ?? '');

process.on('uncaughtExceptionMonitor', recordIfBug);

onDiagnostic(({ kind, details }, isRemote) => {
  // A worker thread has printed its own.
  if (isRemote) return;
  const text = `aldis ${kind}: ${details}\n`;
  try {
    // A worker's process.stderr goes through the main thread, and is lost if the worker ends first.
    if (isDebugging) writeSync(STANDARD_ERROR, text);
    if (process.env.ALDIS_DEBUG_LOG) appendFileSync(process.env.ALDIS_DEBUG_LOG, text, { mode: 0o600 });
  } catch {
    // A closed terminal or a full disk must not replace the error that is being reported.
  }
});
