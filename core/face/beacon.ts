// The sender's message to the receiver, shown now and then in place of a packet: docs/format.md, section 15.
import { fromHex, toHex } from '../bytes.ts';
import { parseScreenCode } from '../screen/label.ts';
import { AIM_BYTES, type Aim, encodeAim, readAim } from './aim.ts';
import { decodeMessage, encodeMessage, SENDING_ID_BYTES } from './message.ts';

const PARCEL_ID_BYTES = 12;

export interface Beacon {
  /** The random id of this sending. Both ids are in hex. */
  sending: string;
  parcelId: string;
  /** The sender has accepted a receipt, and stopped. */
  isOver: boolean;
  /** Where the sender's camera sees the reply. Null while that camera reads no reply. */
  aim: Aim | null;
  /** The `count` of the last reply that the sender read. Once `isOver`, the `receiptTag` of the accepted receipt. */
  acknowledged: number;
}

export function encodeBeacon({ sending, parcelId, isOver, aim, acknowledged }: Beacon): Uint8Array {
  return encodeMessage('beacon', [
    fromHex(sending),
    fromHex(parcelId),
    Uint8Array.of(Number(isOver), acknowledged),
    encodeAim(aim),
  ]);
}

/** `code` is a whole screen code, with its label. */
export function beaconIn(code: Uint8Array): Beacon | null {
  const inside = parseScreenCode(code)?.packet;
  const reader =
    inside && decodeMessage(inside, 'beacon', SENDING_ID_BYTES + PARCEL_ID_BYTES + 2 + AIM_BYTES);
  if (!reader) return null;
  return {
    sending: toHex(reader.bytes(SENDING_ID_BYTES, 'sending')),
    parcelId: toHex(reader.bytes(PARCEL_ID_BYTES, 'parcel id')),
    isOver: reader.uint(1, 'state') === 1,
    acknowledged: reader.uint(1, 'count'),
    aim: readAim(reader),
  };
}
