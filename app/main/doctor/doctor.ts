// Sends a sample through every carrier of this installation, touching neither the user's home nor a real network.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { throwIfCancelled } from '../../../core/errors.ts';
import type { Check, Diagnosis, JobOptions } from '../../contract/model.ts';
import { remove } from '../disk.ts';
import { toAldisError, toFailure } from '../failures.ts';
import { FILE_TRIAL } from '../file/file-trial.ts';
import { hasFfmpeg } from '../inputs/video.ts';
import { FOREIGN_TRIAL } from '../interop/foreign-trial.ts';
import { NETWORK_TRIALS } from '../net/network-trials.ts';
import { PAPER_TRIAL } from '../paper/paper-trial.ts';
import { PICTURE_TRIAL } from '../picture/picture-trial.ts';
import { SCREEN_TRIAL, VIDEO_TRIAL } from '../screen/screen-trials.ts';
import { VERSION } from '../version.ts';
import { type CarrierTrial, Trial } from './trial.ts';

const PATIENCE_SECONDS = 90;
const NO_FFMPEG =
  'ffmpeg is not on the PATH. The command needs it to read video. The app needs it only for videos that it cannot play.';

function describeRuntime(): string {
  const { electron, node } = process.versions;
  return `Aldis ${VERSION}, ${electron ? `Electron ${electron}, ` : ''}Node ${node}, ${process.platform} ${process.arch}`;
}

async function attempt({ name, run }: CarrierTrial, folder: string, cancel?: AbortSignal): Promise<Check> {
  const began = performance.now();
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, 1000 * PATIENCE_SECONDS);
  cancel?.addEventListener('abort', abort);
  let problem: string | null = null;
  try {
    const trial = new Trial(folder, stop.signal);
    await run(trial).finally(() => trial.close());
  } catch (error) {
    problem = stop.signal.aborted
      ? `The sample had not arrived after ${PATIENCE_SECONDS} s.`
      : toFailure(error).message;
  }
  clearTimeout(timer);
  cancel?.removeEventListener('abort', abort);
  throwIfCancelled(cancel);
  return { name, ok: problem === null, seconds: Math.round((performance.now() - began) / 10) / 100, problem };
}

export async function diagnose(job: JobOptions, onCheck?: (check: Check) => void): Promise<Diagnosis> {
  const canReadVideo = await hasFfmpeg();
  const trials = [
    SCREEN_TRIAL,
    ...(canReadVideo ? [VIDEO_TRIAL] : []),
    PAPER_TRIAL,
    PICTURE_TRIAL,
    FILE_TRIAL,
    ...NETWORK_TRIALS,
    FOREIGN_TRIAL,
  ];
  let scratch: string;
  try {
    scratch = mkdtempSync(join(tmpdir(), 'aldis-doctor-'));
  } catch (error) {
    throw toAldisError(error, 'make a scratch home in the temporary folder');
  }
  const checks: Check[] = [];
  try {
    for (const [done, trial] of trials.entries()) {
      job.onProgress?.({ label: `Checking ${trial.name}`, done, total: trials.length });
      checks.push(await attempt(trial, join(scratch, String(done)), job.signal));
      onCheck?.(checks[done]);
    }
  } finally {
    remove(scratch);
  }
  return { runtime: describeRuntime(), checks, missing: canReadVideo ? [] : [NO_FFMPEG] };
}
