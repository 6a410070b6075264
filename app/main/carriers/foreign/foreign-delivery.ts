// Saves data that came in another tool's format. Such data bypasses the inbox, and is never presented as a parcel.

import { join, resolve } from 'node:path';
import { toHex } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import type { Finding } from '../../../../core/interop/findings.ts';
import { safeName } from '../../../../core/parcel/names.ts';
import { sha256 } from '../../../../core/sha256.ts';
import type { SenderPolicy } from '../../../../core/station/inbox/delivery.ts';
import type { Sender } from '../../../../core/station/model.ts';
import type { Station } from '../../../../core/station/station.ts';
import {
  makeFolder,
  moveUnlessPresent,
  remove,
  scratchPath,
  syncFolder,
  writeAtomically,
} from '../../system/disk/files.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { type Output, writeOutput } from '../../system/output.ts';
import { PrivatePaths } from '../../system/private-paths.ts';

/** The contact, or the user, whose Ed25519 key signed all of the finding's data. */
export async function knownSignerOf({ keyring }: Station, { signer }: Finding): Promise<Sender | null> {
  return signer ? keyring.holderOf(signer) : null;
}

/** Throws if the finding is incomplete, failed verification, or has a signer that the policy does not accept. */
export async function requireAcceptable(
  station: Station,
  finding: Finding,
  policy: SenderPolicy,
): Promise<void> {
  if (finding.verdict === 'failed')
    throw new AldisError('bad-signature', `The ${finding.format} failed verification.`);
  if (finding.verdict === 'incomplete')
    throw new AldisError(
      'incomplete',
      `Not all of the ${finding.format} is here. Give all of it at once: progress in this format is not kept.`,
    );
  if (policy === 'anyone') return;
  const sender = await knownSignerOf(station, finding);
  if (!sender || (await station.delivery.policyViolation(sender.fingerprint, policy))) {
    throw new AldisError(
      'wrong-sender',
      `Nothing proves that the ${finding.format} came from ${policy === 'contacts' ? 'a contact' : 'that sender'}.${finding.signer && !sender ? ' A fingerprint is not enough here: add the sender from their public key.' : ''}`,
    );
  }
}

export interface ForeignSave {
  policy: SenderPolicy;
  /** Whether the user has agreed to save unverified data. */
  acceptsUnverified: boolean;
  /** A folder, in which nothing is overwritten, or the exact file to write. */
  to: { folder: string } | { file: Output };
}

export async function saveForeign(
  station: DiskStation,
  finding: Finding,
  { policy, acceptsUnverified, to }: ForeignSave,
): Promise<string> {
  const { data, verdict, format, fileName } = finding;

  await requireAcceptable(station, finding, policy);
  if (!data)
    throw new AldisError('malformed', 'These DOT records wrap no file, so there is nothing to save.');
  if (verdict === 'unverified' && !acceptsUnverified) {
    throw new AldisError(
      'unverified',
      `The ${format} is not verified, so it was not saved. --unverified saves it anyway.`,
    );
  }
  if ('file' in to) await writeOutput({ ...to.file, isPrivate: true }, data);
  else new PrivatePaths(station.home).requireNotPrivate(to.folder);
  const path =
    'folder' in to
      ? placeIn(resolve(to.folder), fileName, data)
      : to.file.isStream
        ? '-'
        : resolve(to.file.path);
  const signer = (await knownSignerOf(station, finding))?.fingerprint ?? '';
  await station.history.add({
    direction: 'received',
    how: `saved from ${format}, ${verdict}`,
    signer,
    sha256: toHex(sha256(data)),
    size: data.length,
    paths: [path],
  });
  return path;
}

function placeIn(folder: string, name: string, data: Uint8Array): string {
  const rules = { windows: false, foldsCase: false, maxPathLength: 255 };
  makeFolder(folder);
  const scratch = scratchPath(folder);
  writeAtomically(scratch, data);
  try {
    for (let attempt = 1; ; attempt++) {
      const path = join(folder, safeName(name, rules, attempt));
      if (moveUnlessPresent(scratch, path)) return path;
    }
  } finally {
    remove(scratch);
    syncFolder(folder);
  }
}
