// The signed message with which a folder-sending service numbers its parcels and shows that it is running: docs/network.md.
import { concat, FieldReader, fromHex, toHex, uint, utf8 } from '../bytes.ts';
import { hasCode } from '../errors.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../identity/identity.ts';
import { sha256 } from '../sha256.ts';

const LABEL = 'aldis-bulletin-v1';
const ID_BYTES = 12;
/** With this many, a bulletin fits the smallest MTU. */
export const MAX_RECENT = 24;

export interface Bulletin {
  /** From `bulletinTopicOf`. */
  topic: string;
  /** Eight random bytes, in hex, that stay the same for as long as the sender keeps its log. */
  stream: string;
  /** `run` rises at each start and `beat` with each bulletin, so that a replay cannot pass for a running sender. */
  run: number;
  beat: number;
  secondsBetween: number;
  /** The number of the newest parcel. Numbers start at 1. */
  newest: number;
  isSending: boolean;
  /** The ids of the newest parcel and of those before it. */
  recent: string[];
}

export interface ReceivedBulletin extends Bulletin {
  signer: PublicKeys;
  /** Checks the signature, which takes some milliseconds. No field may be trusted until this has returned true. */
  isGenuine(): boolean;
}

/** Ties a bulletin to one offer's name. */
export function bulletinTopicOf(name: string): string {
  return toHex(sha256(utf8(name)).subarray(0, 8));
}

export function signBulletin(bulletin: Bulletin, identity: Identity): Uint8Array {
  const recent = bulletin.recent.slice(0, MAX_RECENT);
  const body = concat([
    encodePublicKeys(identity.publicKeys),
    fromHex(bulletin.topic),
    fromHex(bulletin.stream),
    uint(bulletin.run, 5),
    uint(bulletin.beat, 5),
    uint(bulletin.secondsBetween, 2),
    uint(bulletin.newest, 5),
    uint(Number(bulletin.isSending), 1),
    uint(recent.length, 1),
    ...recent.map(fromHex),
  ]);
  return concat([body, sign(identity, LABEL, body)]);
}

/** Null if the bulletin is malformed. */
export function readBulletin(signed: Uint8Array): ReceivedBulletin | null {
  const body = signed.subarray(0, Math.max(signed.length - SIGNATURE_BYTES, 0));
  const reader = new FieldReader(body, 'bulletin');
  try {
    const signer = readPublicKeys(reader);
    const bulletin: Bulletin = {
      topic: toHex(reader.bytes(8, 'topic')),
      stream: toHex(reader.bytes(8, 'stream')),
      run: reader.uint(5, 'run'),
      beat: reader.uint(5, 'beat'),
      secondsBetween: reader.uint(2, 'interval'),
      newest: reader.uint(5, 'number'),
      isSending: reader.uint(1, 'state') === 1,
      recent: Array.from({ length: reader.uint(1, 'count') }, () => toHex(reader.bytes(ID_BYTES, 'id'))),
    };
    // Whatever follows is signed too, and is left for a later version.
    if (bulletin.recent.length > Math.min(MAX_RECENT, bulletin.newest)) return null;
    return {
      ...bulletin,
      signer,
      isGenuine: () => verify(signer, LABEL, body, signed.subarray(body.length)),
    };
  } catch (error) {
    if (hasCode(error, 'malformed')) return null;
    throw error;
  }
}
