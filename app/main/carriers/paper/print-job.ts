// Gathers the recipients' names and the shares that a printout needs, for both the app and the command.

import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { createShares, shareSplitOf } from '../../../../core/paper/shares.ts';
import type { Recipient } from '../../../../core/paper/wording.ts';
import { type Encryption, recipientsIn } from '../../../../core/parcel/encryption.ts';
import { DEFAULT_NAME } from '../../../../core/station/keys/key-name.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';

export interface PrintJob {
  parcel: SpooledParcel;
  recipients: Recipient[];
  /** Empty unless the parcel was packed with `packOptionsForShares`. */
  shares: Uint8Array[];
}

export async function preparePrintJob(
  { keyring }: Station,
  parcel: SpooledParcel,
  encryption?: Encryption,
): Promise<PrintJob> {
  const keys = recipientsIn(encryption);
  const holders = await Promise.all(
    [...new Set(keys.map(fingerprintOf))].map((each) => keyring.senderOf(each)),
  );
  const recipients = holders.map((holder) => ({
    fingerprint: holder.fingerprint,
    name: holder.trust === 'unknown' || holder.name === DEFAULT_NAME ? null : holder.name,
  }));
  const shares =
    encryption && 'passphrase' in encryption && shareSplitOf(parcel.manifest)
      ? await createShares(await keyring.own.secret(), parcel.manifest, encryption.passphrase)
      : [];
  return { parcel, recipients, shares };
}
