import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { AldisError, type ErrorCode, type Failure } from '../../core/errors.ts';
import type { JobOptions } from '../contract/model.ts';
import { toFailure } from '../main/failures.ts';
import { Station } from '../main/station.ts';
import { Terminal } from './terminal.ts';

const EXIT_STATUS: Record<ErrorCode, number> = {
  malformed: 1,
  limit: 1,
  io: 1,
  'missing-tool': 1,
  cancelled: 1,
  usage: 2,
  incomplete: 3,
  'bad-signature': 4,
  'wrong-sender': 4,
  stale: 1,
  unverified: 4,
  'needs-passphrase': 4,
  'wrong-passphrase': 4,
  'not-a-recipient': 4,
  locked: 4,
};

/** What a command works with. */
export interface Run {
  readonly station: Station;
  terminal: Terminal;
  /** Cancelled by Ctrl+C. */
  job: Required<JobOptions>;
  /** The fields of the --json object. They are printed even if the command then fails. */
  result: Record<string, unknown>;
}

export function reportFailure(terminal: Terminal, failure: Failure, result: object = {}): void {
  terminal.tell(`aldis: ${failure.message}`);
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

function refuseOutputOverInput(command: Command): void {
  const { out, cover, passphraseFile, carrier } = command.opts();
  const identityOf = (path: unknown): string | null => {
    const stats = typeof path === 'string' && existsSync(path) ? statSync(path, { bigint: true }) : null;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : null;
  };
  const output = identityOf(out);
  if (
    output &&
    [...command.processedArgs, cover, passphraseFile, carrier]
      .flat()
      .some((path) => identityOf(path) === output)
  ) {
    throw new AldisError('usage', '--out names one of the input files, which would be lost.');
  }
}

/** Gives a command --json, an example in its help, Ctrl+C, and the exit statuses. */
export function define<Args extends unknown[]>(
  command: Command,
  example: string,
  action: (run: Run, ...args: Args) => unknown,
): void {
  command.option('--json', 'print the result as one JSON object');
  command.addHelpText('after', `\nExample:\n  ${example.replaceAll('\n', '\n  ')}`);
  command.action(async (...args: unknown[]) => {
    const terminal = new Terminal(command.opts().json === true);
    const abort = new AbortController();
    // The second signal of a kind finds no listener, and ends the process at once.
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => abort.abort());
    let station: Station | undefined;
    const run: Run = {
      get station(): Station {
        station ??= new Station();
        return station;
      },
      terminal,
      job: { signal: abort.signal, onProgress: terminal.onProgress },
      result: {},
    };
    try {
      try {
        refuseEmptyValues(command);
        refuseOutputOverInput(command);
        await action(run, ...(args as Args));
      } finally {
        await station?.close();
      }
      terminal.json({ ok: true, ...run.result, notes: terminal.notes });
    } catch (error) {
      reportFailure(terminal, toFailure(error), { ...run.result, notes: terminal.notes });
    }
  });
}
