// Runs ahead of every test file. A bug that the product records fails the test, even if the error was caught or expected.
import { rmSync } from 'node:fs';
import { afterAll, beforeEach } from 'vitest';
import { onDiagnostic } from '../../core/diagnostics.ts';
import { addBug, BUG_LOG, throwIfBugsRecorded } from './bugs.ts';

process.env.ALDIS_DEBUG_LOG = BUG_LOG;
onDiagnostic(({ kind, details }) => {
  if (kind === 'bug') addBug(details);
});

// These callbacks run in reverse order, so the check follows the test's own clean-up. An afterEach would precede it.
beforeEach(({ onTestFinished }) => onTestFinished(throwIfBugsRecorded));

afterAll(() => {
  try {
    throwIfBugsRecorded();
  } finally {
    rmSync(BUG_LOG, { force: true });
  }
});
