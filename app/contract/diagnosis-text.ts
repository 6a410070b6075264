// A diagnosis in words, the same in the app and on the command line.
import { plural } from '../../core/text.ts';
import type { DoctorCheck } from './doctor.ts';

export function describeCheck({ name, ok, seconds, problem }: DoctorCheck): string {
  return `${(ok ? 'ok' : 'FAILED').padEnd(8)}${name.padEnd(14)}${seconds.toFixed(1).padStart(5)} s${problem ? `  ${problem}` : ''}`;
}

export function describeOutcome(checks: readonly DoctorCheck[]): string {
  const failed = checks.filter(({ ok }) => !ok).map(({ name }) => name);
  return failed.length === 0
    ? `All ${checks.length} checks passed.`
    : `${failed.length} of ${plural(checks.length, 'check')} failed: ${failed.join(', ')}.`;
}
