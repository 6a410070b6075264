import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode } from '../../../../core/failures.ts';
import { escapeInvisible } from '../../../../core/text.ts';

const MAX_LOG_CHARACTERS = 2 ** 16;

interface Ffmpeg {
  child: ChildProcessWithoutNullStreams;
  /** Never rejects. */
  exited: Promise<FfmpegExit>;
}

export interface FfmpegExit {
  isMissing: boolean;
  succeeded: boolean;
  /** The end of ffmpeg's standard error. */
  log: string;
}

export function startFfmpeg(args: string[], logLevel = 'error'): Ffmpeg {
  const child = spawn('ffmpeg', ['-nostdin', '-hide_banner', '-v', logLevel, ...args], { windowsHide: true });
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-MAX_LOG_CHARACTERS);
  });
  // A broken pipe means that ffmpeg has exited, and its log gives the reason.
  child.stdin.on('error', () => undefined);
  const exited = new Promise<Error | number | null>((settle) =>
    child.on('error', settle).on('close', settle),
  ).then((status) => ({ isMissing: systemCode(status) === 'ENOENT', succeeded: status === 0, log }));
  return { child, exited };
}

export async function hasFfmpeg(): Promise<boolean> {
  const { child, exited } = startFfmpeg(['-version']);
  child.stdout.resume();
  return !(await exited).isMissing;
}

export function missingFfmpeg(job: string, otherwise: string): AldisError {
  return new AldisError(
    'missing-tool',
    `${job} needs ffmpeg, which is not on the PATH. Install it, or ${otherwise}`,
  );
}

export function lastLogLine({ log }: FfmpegExit): string {
  return escapeInvisible(log.trim().split(/\r?\n/).at(-1) ?? '');
}
