import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { makePrivateFolder } from './disk/files.ts';

/** The folder that holds the keys, inbox, outbox, history and settings. */
export function findHome(): string {
  return resolve(process.env.ALDIS_HOME || envPaths('aldis', { suffix: '' }).data);
}

/** A folder in the home, made on first use. */
export function homeFolder(home: string, ...names: string[]): string {
  return makePrivateFolder(join(home, ...names));
}
