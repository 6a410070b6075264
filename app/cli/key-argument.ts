// Resolves the argument of --to, --from and `key trust` to a key.

import { sep } from 'node:path';
import { AldisError, hasCode } from '../../core/errors.ts';
import { rethrowIfBug } from '../../core/failures.ts';
import { formatFingerprint, parseFingerprint } from '../../core/identity/fingerprint.ts';
import { looksLikeKeyCard } from '../../core/identity/key-text.ts';
import { reworded } from '../../core/input-errors.ts';
import { keyInText, type ParsedKey } from '../../core/station/keys/parsed-key.ts';
import type { Station } from '../../core/station/station.ts';
import type { Tasks } from '../../core/station/tasks.ts';
import { quote } from '../../core/text.ts';
import { keyTextInFile } from '../main/desktop-service/key-files.ts';
import { isFileOrPipe } from '../main/system/disk/files.ts';

async function keyInFile(tasks: Tasks, path: string): Promise<ParsedKey> {
  const text = await keyTextInFile(tasks, path);
  try {
    return keyInText(text);
  } catch (error) {
    throw reworded(error, (message) => `${quote(path)}: ${message}`);
  }
}

/**
 * Accepts a full fingerprint, a contact's name, a public key or a key file. Throws if it could mean two different
 * keys.
 */
export async function resolveKeyArgument({ keyring, tasks }: Station, argument: string): Promise<ParsedKey> {
  const isFile = isFileOrPipe(argument);
  const fingerprint = await keyring.fingerprintFor(argument);
  if (!fingerprint) {
    if (isFile) return keyInFile(tasks, argument);
    if (looksLikeKeyCard(argument)) return keyInText(argument);
    throw new AldisError(
      'usage',
      `${quote(argument)} is neither a contact’s name, a full fingerprint of 40 digits, a public key, nor a file that exists.`,
    );
  }
  // A file that has the contact's name but holds no key, such as the file being sent, is ignored.
  const inFile = isFile
    ? await keyInFile(tasks, argument).catch((error) =>
        hasCode(error, 'usage') ? Promise.reject(error) : rethrowIfBug(error),
      )
    : null;
  if (inFile && inFile.fingerprint !== fingerprint) {
    const other = parseFingerprint(argument) ? 'move the file away' : 'give that fingerprint';
    throw new AldisError(
      'usage',
      `${quote(argument)} is ambiguous. It means the key ${formatFingerprint(fingerprint)}, but a file of that name holds ${formatFingerprint(inFile.fingerprint)}. For the first, ${other}; for the second, write ${quote(`.${sep}${argument}`)}.`,
    );
  }
  return inFile ?? keyInText(fingerprint);
}
