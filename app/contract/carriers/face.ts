import * as z from 'zod';
import { RECEIPT_BYTES } from '../../../core/face/receipt.ts';
import type { VerifiedReceipt } from '../../../core/station/face/receipt-collector.ts';
import type { ReceiveStatus } from '../../../core/station/face/status-reporter.ts';
import { bytes, fingerprint, noParams } from '../fields.ts';

const id = z.string().regex(/^[0-9a-f]{24}$/);

export const faceRequests = {
  /** `meantFor` is the key whose receipt ends the sending. By default: a recipient's, or any key if there are none. */
  'face.startSending': z.strictObject({ meantFor: fingerprint.optional() }),
  'face.takeReceipt': z.strictObject({ code: bytes(RECEIPT_BYTES) }),

  /** Fails if the key that would sign a receipt is locked. */
  'face.startAnswering': noParams,
  'face.answer': z.strictObject({ parcelId: id, sending: id }),
  'face.stopAnswering': noParams,
};

interface Results {
  /** The random id of this sending, in hex. */
  'face.startSending': string;
  'face.takeReceipt': VerifiedReceipt | null;
  'face.answer': ReceiveStatus;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof faceRequests, Results> {}
}
