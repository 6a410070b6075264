import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileChunks } from '../app/main/system/disk/files.ts';
import { startAldis } from './harness.ts';

/** Gives paths inside a folder that is deleted afterwards. */
export type Scratch = (...names: string[]) => string;

export async function withScratch<T>(use: (path: Scratch) => Promise<T>): Promise<T> {
  const root = mkdtempSync(join(tmpdir(), 'aldis-bench-'));
  try {
    return await use((...names) => join(root, ...names));
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

export function writeRandomFile(path: string, bytes: number): string {
  for (let left = bytes; left > 0; left -= 2 ** 24)
    appendFileSync(path, randomBytes(Math.min(left, 2 ** 24)));
  return path;
}

export function isCopy(original: string, copy: string): boolean {
  const digest = (path: string): string => {
    const hash = createHash('sha256');
    for (const chunk of fileChunks(path)) hash.update(chunk);
    return hash.digest('hex');
  };
  return existsSync(copy) && digest(original) === digest(copy);
}

/** Runs the command to its end with --json. */
export async function runAldis<Result>(
  home: string,
  args: (string | number)[],
  wrapper?: string[],
): Promise<Result & { seconds: number }> {
  const { stdout, seconds } = await startAldis(home, [...args.map(String), '--json'], wrapper).finished;
  return { ...JSON.parse(stdout), seconds };
}
