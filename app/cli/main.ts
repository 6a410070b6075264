#!/usr/bin/env node
import '../main/runtime.ts';
import { Command, CommanderError } from 'commander';
import { systemCode, toFailure } from '../main/failures.ts';
import { VERSION } from '../main/version.ts';
import { addCheck } from './commands/check.ts';
import { addChunk } from './commands/chunk.ts';
import { addCompletion, answerCompletion } from './commands/completion.ts';
import { addDoctor } from './commands/doctor.ts';
import { addDot } from './commands/dot.ts';
import { addFec } from './commands/fec.ts';
import { addHide } from './commands/hide.ts';
import { addInbox } from './commands/inbox.ts';
import { addInspect } from './commands/inspect.ts';
import { addFetch, addListen } from './commands/join.ts';
import { addKey } from './commands/key.ts';
import { addPack } from './commands/pack.ts';
import { addPrint } from './commands/print.ts';
import { addReceive } from './commands/receive.ts';
import { addCast, addServe } from './commands/share.ts';
import { addShow } from './commands/show.ts';
import { addUi } from './commands/ui.ts';
import { reportFailure } from './run.ts';
import { Terminal } from './terminal.ts';
import { adoptWindowsConsole } from './windows-console.ts';

const HELP_FOOTER = `
Example:
  aldis show report.pdf                    on the sending computer
  aldis receive film.mp4 --out received    on the other one

Exit status: 0 done and verified, 1 failed, 2 bad usage, 3 incomplete with progress kept,
4 bad signature, wrong sender or wrong passphrase. State lives in ALDIS_HOME, if that is set.`;

adoptWindowsConsole();

const program = new Command('aldis')
  .description('Move signed files between computers that share no network.')
  .version(VERSION)
  .exitOverride()
  .configureOutput({ outputError: () => undefined });
program.addHelpText('after', HELP_FOOTER);

for (const add of [
  addUi,
  addShow,
  addPrint,
  addHide,
  addPack,
  addReceive,
  addCheck,
  addCast,
  addListen,
  addServe,
  addFetch,
  addInspect,
  addKey,
  addInbox,
  addDot,
  addFec,
  addChunk,
  addDoctor,
  addCompletion,
])
  add(program);

// A reader that has gone, as with `| head`, is no failure. A full disk is.
process.stdout.on('error', (error) => {
  if (systemCode(error) === 'EPIPE') return;
  process.stderr.write(`aldis: ${toFailure(error, 'write to standard output').message}\n`);
  process.on('exit', () => {
    process.exitCode = 1;
  });
});

// Once its terminal has closed, a command must still be able to clear up.
process.stderr.on('error', () => undefined);

const args = process.argv.slice(2);
try {
  if (!answerCompletion(program, args))
    await program.parseAsync(args.length > 0 ? args : ['ui'], { from: 'user' });
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  if (error.exitCode !== 0) {
    const cause =
      error.code === 'commander.help'
        ? 'name one of these commands'
        : error.message.replace(/^error: /, '').replaceAll('\n', ' ');
    reportFailure(new Terminal(args.includes('--json')), {
      code: 'usage',
      message: `${cause} (--help explains)`,
    });
  }
}
