#!/usr/bin/env node
import '../main/system/runtime.ts';
import { Command, CommanderError } from 'commander';
import { systemCode, toFailure } from '../../core/failures.ts';
import { VERSION } from '../service/version.ts';
import { addCompletion, answerCompletion } from './commands/completion.ts';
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

// A line for each carrier, and for each other group of commands, in the order of the help.
const groups = await Promise.all([
  import('./commands/ui.ts'),
  import('./carriers/screen/commands.ts'),
  import('./carriers/paper/commands.ts'),
  import('./carriers/picture/commands.ts'),
  import('./carriers/file/commands.ts'),
  import('./commands/receive.ts'),
  import('./carriers/network/commands.ts'),
  import('./commands/inspect.ts'),
  import('./commands/key.ts'),
  import('./commands/inbox.ts'),
  import('./carriers/foreign/commands.ts'),
  import('./commands/page.ts'),
  import('./commands/doctor.ts'),
]);
for (const { addCommands } of groups) addCommands(program);
addCompletion(program);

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
  if (!(await answerCompletion(program, args)))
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
