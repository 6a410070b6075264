import { spawn } from 'node:child_process';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Host } from '../../../service/scope.ts';
import { defaultFolder } from '../default-folder.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { win32: 'explorer.exe', darwin: 'open' };

/** Hands a URL or folder to the desktop, without a shell. A desktop that cannot open it is no error. */
export function openOnDesktop(target: string): void {
  spawn(OPENERS[process.platform] ?? 'xdg-open', [target], { stdio: 'ignore', detached: true })
    .on('error', () => undefined)
    .unref();
}

export function browserHost(): Host {
  return {
    kind: 'browser',
    defaultFolder: defaultFolder(() => join(homedir(), 'Downloads')),
    choosePaths: async () => null,
    // The folder, never the file: opening a received file might run it.
    reveal: (path) => openOnDesktop(dirname(path)),
    setActivity: () => undefined,
  };
}
