#!/usr/bin/env node
import '../main/system/runtime.ts';
import { CommanderError } from 'commander';
import { systemCode, toFailure } from '../../core/failures.ts';
import { addCompletion, printCompletions } from './commands/completion.ts';
import { program } from './program.ts';
import { loadCommands } from './registry.ts';
import { reportFailure } from './run.ts';
import { Terminal } from './terminal.ts';
import { attachWindowsConsole } from './windows-console.ts';

attachWindowsConsole();

const args = process.argv.slice(2);
await loadCommands(args[0] ?? 'ui');
addCompletion(program);

// A closed pipe, as with `| head`, is not a failure. Any other write error, such as a full disk, is.
process.stdout.on('error', (error) => {
  if (systemCode(error) === 'EPIPE') return;
  process.stderr.write(`aldis: ${toFailure(error, 'write to standard output').message}\n`);
  process.on('exit', () => {
    process.exitCode = 1;
  });
});

// Once its terminal has closed, a command must still be able to clear up.
process.stderr.on('error', () => undefined);

try {
  if (!(await printCompletions(program, args)))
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
