import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { bundledPath } from '../main/system/bundled.ts';

/** An exit with an error this soon means that no window ever opened. */
const STARTUP_MS = 10_000;

/** Looks for the binary without loading the electron package, which would try to download it. */
export function findElectron(): string | null {
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('electron/package.json'));
    const binary = join(folder, 'dist', readFileSync(join(folder, 'path.txt'), 'utf8'));
    return existsSync(binary) ? binary : null;
  } catch {
    return null;
  }
}

/** Runs the desktop app until it quits. Returns the reason if it could not start, and otherwise null. */
export async function runElectron(signal: AbortSignal): Promise<string | null> {
  // In the installed app, this process is already Electron's binary, which has its entry point built in.
  const isInstalledApp = 'electron' in process.versions;
  const binary = isInstalledApp ? process.execPath : findElectron();
  if (!binary) return 'Electron’s binary is not available';
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const startedAt = Date.now();
  const child = spawn(binary, isInstalledApp ? [] : [bundledPath('electron-main.js')], {
    stdio: 'inherit',
    env,
    signal,
  });
  const status = await new Promise((settle) => child.on('error', settle).on('exit', settle));
  return status !== 0 && !signal.aborted && Date.now() - startedAt < STARTUP_MS
    ? 'Electron could not start'
    : null;
}
