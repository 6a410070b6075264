import { Command } from 'commander';
import { VERSION } from '../service/version.ts';

const HELP_FOOTER = `
Example:
  aldis show report.pdf                    on the sending computer
  aldis receive film.mp4 --out received    on the other one

Exit status: 0 done and verified, 1 failed, 2 bad usage, 3 incomplete with progress kept,
4 bad signature, wrong sender or wrong passphrase. State lives in ALDIS_HOME, if that is set.`;

/** Each group of commands adds itself when `registry.ts` imports it. */
export const program = new Command('aldis')
  .description('Move signed files between computers that share no network.')
  .version(VERSION)
  .exitOverride()
  .configureOutput({ outputError: () => undefined });
program.addHelpText('after', HELP_FOOTER);
