// Keys in the user's own files: as text, or as a picture of a code.

import { readFileSync, statSync } from 'node:fs';
import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { looksLikeBackup, looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { type ReadOptions, STRICTLY } from '../../../core/station/inbox/found.ts';
import type { Tasks } from '../../../core/station/tasks.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import { paperTasks } from '../carriers/paper/tasks.ts';
import type { DiskStation } from '../system/disk-station.ts';
import type { Output } from '../system/output.ts';
import { requireReplaceable, writeOutput } from '../system/output.ts';
import { readInputs } from './read-inputs.ts';
import { recogniseAtSight } from './recognise.ts';

const MAX_KEY_FILE_BYTES = 2 ** 20;

/** From a picture, every key's code in it, so that the caller can tell when there are several. */
export async function keyTextInFile(
  tasks: Tasks,
  path: string,
  options: Pick<ReadOptions, 'player' | 'signal'> = {},
): Promise<string> {
  if (!(await recogniseAtSight(path))) {
    const text = statSync(path).size <= MAX_KEY_FILE_BYTES ? decodeSavedText(readFileSync(path)) : null;
    if (text === null)
      throw new AldisError(
        'malformed',
        `${quote(path)} is neither UTF-8 or UTF-16 text nor a picture of a key.`,
      );
    return text;
  }
  const found = new Set<string>();
  for await (const { kind, reading } of readInputs(tasks, [path], { ...options, ...STRICTLY })) {
    for (const text of (reading?.codes ?? []).map((code) => fromUtf8(code.bytes) ?? ''))
      if (looksLikeKeyCard(text) || looksLikeBackup(text)) found.add(text);
    if (kind === 'video' && found.size > 0) break;
  }
  if (found.size === 0)
    throw new AldisError('malformed', `No key’s QR code could be read in ${quote(path)}.`);
  return [...found].join('\n');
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
  // The page's layout fits Letter as well.
  if (onPaper)
    await station.run(paperTasks.printBackup, {
      ...(await own.describe()),
      output: secret,
      backup,
      paper: 'a4',
    });
  else await writeOutput(secret, backup);
}
