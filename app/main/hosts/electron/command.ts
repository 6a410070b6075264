import { spawnSync } from 'node:child_process';
import { bundledPath } from '../../system/bundled.ts';

/** The arguments, if they are a command for `aldis`. An AppImage has one entry point, so the app must run commands too. */
export function commandIn(argv: readonly string[]): string[] | null {
  // An AppImage's launcher may put this ahead of what the user typed.
  const args = argv.slice(argv[1] === '--no-sandbox' ? 2 : 1);
  return /^([a-z]+|--help|--version)$/.test(args[0] ?? '') ? args : null;
}

/** Returns the command's exit status. */
export function runCommand(args: string[]): number {
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  return (
    spawnSync(process.execPath, [bundledPath('aldis.js'), ...args], { stdio: 'inherit', env }).status ?? 1
  );
}
