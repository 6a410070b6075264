import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '..');

/** Releases are built with today's node_modules, so packages that they import, such as @noble/ed25519, must stay. */
export const RELEASES = ['ff9472f', '34227b0'];

export function isInHistory(commit: string): boolean {
  return spawnSync('git', ['cat-file', '-e', commit], { cwd: ROOT }).status === 0;
}

/** Builds a release in `folder`, and returns the path of its aldis.js. */
export function buildRelease(commit: string, folder: string): string {
  mkdirSync(folder, { recursive: true });
  execFileSync('sh', ['-c', 'git archive "$0" | tar x -C "$1"', commit, folder], { cwd: ROOT });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execFileSync(join(ROOT, 'node_modules/.bin/tsx'), ['scripts/build.ts'], { cwd: folder });
  return join(folder, 'dist/aldis.js');
}
