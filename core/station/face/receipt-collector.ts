import { randomBytes } from '@noble/hashes/utils.js';
import { toHex } from '../../bytes.ts';
import { SENDING_ID_BYTES } from '../../face/message.ts';
import { verifyReceipt } from '../../face/receipt.ts';
import { fingerprintOf } from '../../identity/fingerprint.ts';
import { encodePublicKeys } from '../../identity/identity.ts';
import type { Sender } from '../model.ts';
import type { SpooledParcel } from '../outbox/spool.ts';
import type { Station } from '../station.ts';

export interface VerifiedReceipt {
  by: Sender;
  /** The parcel is meant for certain keys, and the receipt is signed by another. The sending goes on. */
  isStranger: boolean;
}

/** Holds the random id of one face-to-face sending, and verifies and records the receipts that name it. */
export class ReceiptCollector {
  readonly id = toHex(randomBytes(SENDING_ID_BYTES));
  private readonly recorded = new Set<string>();

  /** `meantFor` holds the intended receivers' fingerprints. If it is empty, anyone's receipt is accepted. */
  constructor(
    private readonly station: Station,
    private readonly parcel: SpooledParcel,
    private readonly meantFor: readonly string[],
  ) {}

  /** Null unless the code is a valid receipt for this sending. */
  async takeReceipt(code: Uint8Array): Promise<VerifiedReceipt | null> {
    const { manifest, summary } = this.parcel;
    const receipt = verifyReceipt(code, manifest);
    if (receipt?.sending !== this.id) return null;
    const signer = fingerprintOf(receipt.receiver);
    const isStranger = this.meantFor.length > 0 && !this.meantFor.includes(signer);
    if (!isStranger && !this.recorded.has(signer)) {
      await this.station.history.addParcel(manifest, {
        direction: 'sent',
        how: 'screen',
        paths: summary.names,
        ...summary.origin,
        receipt: { signer, signerKeys: toHex(encodePublicKeys(receipt.receiver)), code: toHex(code) },
      });
      this.recorded.add(signer);
    }
    return { by: await this.station.keyring.senderOf(signer), isStranger };
  }
}
