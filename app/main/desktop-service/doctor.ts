// Sends a sample through every carrier of this installation, touching neither the user's home nor a real network.

import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { throwIfCancelled } from '../../../core/errors.ts';
import { toAldisError, toFailure } from '../../../core/failures.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import type { Diagnosis, DoctorCheck } from '../../contract/doctor.ts';
import { VERSION } from '../../service/version.ts';
import { allCarriers } from '../carriers/registry.ts';
import { type CarrierTrial, Trial } from '../carriers/trial.ts';
import { remove } from '../system/disk/files.ts';
import { readInputs } from './read-inputs.ts';

const TIMEOUT_SECONDS = 90;

function describeRuntime(): string {
  const { electron, node } = process.versions;
  return `Aldis ${VERSION}, ${electron ? `Electron ${electron}, ` : ''}Node ${node}, ${process.platform} ${process.arch}`;
}

async function attempt(
  { name, run }: CarrierTrial,
  folder: string,
  cancel?: AbortSignal,
): Promise<DoctorCheck> {
  const began = performance.now();
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, 1000 * TIMEOUT_SECONDS);
  cancel?.addEventListener('abort', abort);
  let problem: string | null = null;
  try {
    const trial = new Trial(folder, stop.signal, readInputs);
    await run(trial).finally(() => trial.close());
  } catch (error) {
    problem = stop.signal.aborted
      ? `The sample had not arrived after ${TIMEOUT_SECONDS} s.`
      : toFailure(error).message;
  }
  clearTimeout(timer);
  cancel?.removeEventListener('abort', abort);
  throwIfCancelled(cancel);
  return { name, ok: problem === null, seconds: Math.round((performance.now() - began) / 10) / 100, problem };
}

export async function diagnose(job: JobOptions, onCheck?: (check: DoctorCheck) => void): Promise<Diagnosis> {
  const all = (await Promise.all((await allCarriers()).map(({ trials }) => trials()))).flat();
  const missing = await Promise.all(all.map(({ missingTool }) => missingTool?.()));
  const trials = all.filter((_, i) => !missing[i]);
  let scratch: string;
  try {
    scratch = mkdtempSync(join(tmpdir(), 'aldis-doctor-'));
  } catch (error) {
    throw toAldisError(error, 'make a scratch home in the temporary folder');
  }
  const checks: DoctorCheck[] = [];
  try {
    for (const [done, trial] of trials.entries()) {
      job.onProgress?.({ label: `Checking ${trial.name}`, done, total: trials.length });
      checks.push(await attempt(trial, join(scratch, String(done)), job.signal));
      onCheck?.(checks[done]);
    }
  } finally {
    remove(scratch);
  }
  return { runtime: describeRuntime(), checks, missing: missing.flatMap((tool) => tool ?? []) };
}
