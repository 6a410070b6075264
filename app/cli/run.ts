import type { Command } from 'commander';
import { redactedStack } from '../../core/diagnostics.ts';
import { AldisError, type ErrorCode, type Failure } from '../../core/errors.ts';
import { runCleanUps, toFailure } from '../../core/failures.ts';
import type { JobOptions } from '../../core/station/model.ts';
import type { Task } from '../../core/station/tasks.ts';
import { isDebugging } from '../main/system/debug.ts';
import { fileIdOf, isRealFolder, realPath } from '../main/system/disk/files.ts';
import { DiskStation } from '../main/system/disk-station.ts';
import { findHome } from '../main/system/home.ts';
import { type Output, outputTo, requireReplaceable } from '../main/system/output.ts';
import { Terminal } from './terminal.ts';

const EXIT_STATUS: Record<ErrorCode, number> = {
  malformed: 1,
  limit: 1,
  io: 1,
  'missing-tool': 1,
  cancelled: 1,
  usage: 2,
  incomplete: 3,
  'needs-shares': 3,
  'bad-signature': 4,
  'wrong-sender': 4,
  stale: 1,
  unverified: 4,
  'needs-passphrase': 4,
  'wrong-passphrase': 4,
  'not-a-recipient': 4,
  locked: 4,
  internal: 1,
};

/** What every command's action receives, as its first argument `run`. */
export interface CommandContext {
  station: DiskStation;
  terminal: Terminal;
  /** An output that may not overwrite any of this command's inputs. `-` is standard output. */
  output(path: string, isPrivate?: boolean): Output;
  /** Cancelled by Ctrl+C, or by closing the terminal. */
  job: Required<JobOptions>;
  /** Runs a task as part of `job`, so that it shows its progress and Ctrl+C cancels it. */
  runTask<Input, Result>(task: Task<Input, Result>, input: Input): Promise<Result>;
  /** The fields of the --json object. These are printed even if the command then fails. */
  result: Record<string, unknown>;
  /** Functions to call when the command ends, whether it succeeded or failed. */
  cleanUps: (() => unknown)[];
}

export function reportFailure(terminal: Terminal, failure: Failure, result: object = {}): void {
  terminal.log(`aldis: ${failure.message}`);
  if (failure.code === 'internal' && !isDebugging)
    terminal.log(
      'For a bug report, run the command again with ALDIS_DEBUG=1, which prints where it happened.',
    );
  terminal.json({ ok: false, ...result, error: failure });
  process.exitCode = EXIT_STATUS[failure.code];
}

/** An unset shell variable must not quietly turn off encryption, or a check of the sender. */
function refuseEmptyValues(command: Command): void {
  const empty = command.options.find(
    (option) => option.long !== '--text' && [command.opts()[option.attributeName()]].flat().includes(''),
  );
  if (empty) throw new AldisError('usage', `The value of ${empty.long} is empty.`);
  if (command.processedArgs.flat().includes('')) throw new AldisError('usage', 'An argument is empty.');
}

/** The options whose values may be files that a command reads. */
const INPUT_OPTIONS = ['cover', 'carrier', 'file', 'to', 'from', 'passphraseFile', 'keyPassphraseFile'];

function outputOf(command: Command, path: string): Output {
  const options = command.opts();
  const offered = (options.share ?? []).flatMap((offer: { paths: string[] }) => offer.paths);
  const named = [...command.processedArgs, ...INPUT_OPTIONS.map((name) => options[name]), offered].flat();
  const output = outputTo(
    path,
    findHome(),
    named.filter((each) => typeof each === 'string'),
  );
  if (named.includes('-')) output.inputs.push(fileIdOf(0) ?? '');
  return { ...output, isStream: path === '-' };
}

/** Refuses a bad --out before any work is done. If it is a folder, the code that writes there checks each file. */
function checkOutput(command: Command, terminal: Terminal): void {
  const { out } = command.opts();
  if (out === '-' && terminal.isJson)
    throw new AldisError('usage', '--json and --out - both need standard output.');
  if (out === '-') terminal.printToStandardError();
  else if (out !== undefined && !isRealFolder(realPath(out))) requireReplaceable(outputOf(command, out));
}

/**
 * Sets a command's action, and gives it --json, an example in its help, Ctrl+C, and the exit statuses. `isRealTime` is
 * for a command that serves sockets or a camera, and so must run no task on its main thread.
 */
export function defineAction<Args extends unknown[]>(
  command: Command,
  example: string,
  action: (run: CommandContext, ...args: Args) => unknown,
  { isRealTime = false } = {},
): void {
  command.option('--json', 'print the result as one JSON object');
  command.addHelpText('after', `\nExample:\n  ${example.replaceAll('\n', '\n  ')}`);
  command.action(async (...args: unknown[]) => {
    const terminal = new Terminal(command.opts().json === true);
    const abort = new AbortController();
    // The second signal of a kind finds no listener, and ends the process at once.
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => abort.abort());
    // SIGHUP may come twice, from the terminal and from its shell, so this listener stays.
    process.on('SIGHUP', () => abort.abort());
    const station = new DiskStation(
      findHome(),
      isRealTime || command.opts().camera ? 'shared-thread' : 'in-place',
    );
    const run: CommandContext = {
      station,
      terminal,
      output(path, isPrivate): Output {
        if (path === '-' && process.stdout.isTTY)
          throw new AldisError('usage', 'Standard output is a terminal. Pipe it somewhere, or name a file.');
        return { ...outputOf(command, path), isPrivate };
      },
      job: { signal: abort.signal, onProgress: terminal.onProgress },
      runTask: (task, input) => station.run(task, input, run.job),
      result: {},
      cleanUps: [],
    };
    try {
      try {
        refuseEmptyValues(command);
        checkOutput(command, terminal);
        await action(run, ...(args as Args));
      } finally {
        await runCleanUps(run.cleanUps);
        await station.close();
      }
      terminal.json({ ok: true, ...run.result, notes: terminal.notes });
    } catch (error) {
      const failure = toFailure(error);
      // A bug's stack was printed when it was recorded.
      if (isDebugging && !failure.stack) process.stderr.write(`${redactedStack(error)}\n`);
      reportFailure(terminal, failure, { ...run.result, notes: terminal.notes });
    }
  });
}
