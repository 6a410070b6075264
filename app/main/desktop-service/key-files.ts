// Keys in the user's own files: as text, or as a picture of a code.

import { readFileSync, statSync } from 'node:fs';
import type { Tasks } from '../../../core/station/tasks.ts';
import { FAIL_ON_UNREADABLE, type ReadOptions } from '../../service/reading/input-part.ts';
import { keyTextInCodes, keyTextOfBytes, MAX_KEY_FILE_BYTES } from '../../service/reading/key-text.ts';
import { paperTasks } from '../carriers/paper/tasks.ts';
import type { DiskStation } from '../system/disk-station.ts';
import { type Output, requireReplaceable, writeOutput } from '../system/output.ts';
import { readInputs, sniffFormat } from './read-inputs.ts';

export async function keyTextInFile(
  tasks: Tasks,
  path: string,
  options: Pick<ReadOptions, 'player' | 'signal'> = {},
): Promise<string> {
  if (await sniffFormat(path))
    return keyTextInCodes(path, readInputs(tasks, [path], { ...options, ...FAIL_ON_UNREADABLE }));
  return keyTextOfBytes(path, statSync(path).size <= MAX_KEY_FILE_BYTES ? readFileSync(path) : null);
}

export async function writeBackup(
  station: DiskStation,
  output: Output,
  passphrase: string,
  onPaper: boolean,
): Promise<void> {
  const { own } = station.keyring;
  const backup = await own.backup(passphrase);
  const secret = { ...output, isPrivate: true };
  requireReplaceable(output);
  station.backupsWritten.push(output.path);
  // The backup's A4 layout also fits on Letter paper.
  if (onPaper)
    await station.run(paperTasks.printBackup, {
      ...(await own.describe()),
      output: secret,
      backup,
      paper: 'a4',
    });
  else await writeOutput(secret, backup);
}
