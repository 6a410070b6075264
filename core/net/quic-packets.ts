// Opens the packets of a QUIC version 1 handshake (RFC 9000 section 17.2, RFC 9001 section 5).
import { ecb, gcm } from '@noble/ciphers/aes.js';
import { chacha20, chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { expand, extract } from '@noble/hashes/hkdf.js';
import { sha256, sha384 } from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';
import { concat, FieldReader, fromHex, getUint, lengthPrefixed, uint } from '../bytes.ts';
import { rethrowIfBug } from '../failures.ts';

const INITIAL_SALT = fromHex('38762cf7f55934b34d179ae6a4c80cadccbb7f0a');
const SAMPLE_BYTES = 16;
const NONCE_BYTES = 12;
const FRAME = { padding: 0, ping: 1, ack: 2, ackWithEcn: 3, crypto: 6 };

export interface CipherSuite {
  hash: CHash;
  keyBytes: number;
  decrypt(key: Uint8Array, nonce: Uint8Array, header: Uint8Array, sealed: Uint8Array): Uint8Array;
  mask(key: Uint8Array, sample: Uint8Array): Uint8Array;
}

const AES: Pick<CipherSuite, 'decrypt' | 'mask'> = {
  decrypt: (key, nonce, header, sealed) => gcm(key, nonce, header).decrypt(sealed),
  mask: (key, sample) => ecb(key, { disablePadding: true }).encrypt(sample),
};

/** By TLS cipher suite number. */
export const CIPHER_SUITES: Record<number, CipherSuite | undefined> = {
  4865: { ...AES, hash: sha256, keyBytes: 16 },
  4866: { ...AES, hash: sha384, keyBytes: 32 },
  4867: {
    hash: sha256,
    keyBytes: 32,
    decrypt: (key, nonce, header, sealed) => chacha20poly1305(key, nonce, header).decrypt(sealed),
    mask: (key, sample) =>
      chacha20(
        key,
        sample.slice(4),
        new Uint8Array(5),
        undefined,
        getUint(sample.slice(0, 4).reverse(), 0, 4),
      ),
  },
};

export interface PacketKeys {
  suite: CipherSuite;
  key: Uint8Array;
  iv: Uint8Array;
  headerKey: Uint8Array;
}

export interface LongPacket {
  level: 'initial' | 'handshake';
  destinationId: Uint8Array;
  bytes: Uint8Array;
  /** Where the packet number starts. */
  numberAt: number;
}

function expandLabel(hash: CHash, secret: Uint8Array, label: string, length: number): Uint8Array {
  return expand(
    hash,
    secret,
    concat([uint(length, 2), lengthPrefixed(`tls13 ${label}`, 1), uint(0, 1)]),
    length,
  );
}

export function packetKeys(suite: CipherSuite, secret: Uint8Array): PacketKeys {
  return {
    suite,
    key: expandLabel(suite.hash, secret, 'quic key', suite.keyBytes),
    iv: expandLabel(suite.hash, secret, 'quic iv', NONCE_BYTES),
    headerKey: expandLabel(suite.hash, secret, 'quic hp', suite.keyBytes),
  };
}

/** Anyone can derive the Initial keys from the connection id that the client first chose. */
export function initialKeys(destinationId: Uint8Array, side: 'client' | 'server'): PacketKeys {
  const secret = expandLabel(sha256, extract(sha256, destinationId, INITIAL_SALT), `${side} in`, 32);
  return packetKeys(CIPHER_SUITES[0x1301] as CipherSuite, secret);
}

function readVarint(reader: FieldReader): number {
  const first = reader.uint(1, 'number');
  const rest = 2 ** (first >> 6) - 1;
  return (first & 0x3f) * 256 ** rest + reader.uint(rest, 'number');
}

/** The Initial and Handshake packets that a datagram starts with. Junk ends the list. */
export function longPacketsIn(datagram: Uint8Array): LongPacket[] {
  const packets: LongPacket[] = [];
  const reader = new FieldReader(datagram, 'QUIC packet');
  const position = (): number => datagram.length - reader.remaining;
  try {
    while (reader.remaining > 0) {
      const start = position();
      const form = reader.uint(1, 'form') & 0xb0;
      if ((form !== 0x80 && form !== 0xa0) || reader.uint(4, 'version') !== 1) break;
      const destinationId = reader.bytes(reader.uint(1, 'id'), 'id');
      reader.bytes(reader.uint(1, 'id'), 'id');
      if (form === 0x80) reader.bytes(readVarint(reader), 'token');
      const { length } = reader.bytes(readVarint(reader), 'payload');
      const bytes = datagram.subarray(start, position());
      packets.push({
        level: form === 0x80 ? 'initial' : 'handshake',
        destinationId,
        bytes,
        numberAt: bytes.length - length,
      });
    }
  } catch (error) {
    // A truncated packet ends the list.
    rethrowIfBug(error);
  }
  return packets;
}

/** The packet's frames, or null if the keys are wrong. A handshake is too short for packet numbers to wrap. */
export function openPacket(
  { bytes, numberAt }: LongPacket,
  { suite, key, iv, headerKey }: PacketKeys,
): Uint8Array | null {
  try {
    const mask = suite.mask(
      headerKey,
      new Uint8Array(bytes.subarray(numberAt + 4, numberAt + 4 + SAMPLE_BYTES)),
    );
    const first = bytes[0] ^ (mask[0] & 0x0f);
    const numberBytes = (first & 3) + 1;
    const header = new Uint8Array(bytes.subarray(0, numberAt + numberBytes));
    const nonce = iv.slice();
    header[0] = first;
    for (let i = 0; i < numberBytes; i++) {
      header[numberAt + i] ^= mask[1 + i];
      nonce[NONCE_BYTES - numberBytes + i] ^= header[numberAt + i];
    }
    return suite.decrypt(key, nonce, header, new Uint8Array(bytes.subarray(header.length)));
  } catch {
    // The ciphers throw plain errors for a wrong key or a short packet.
    return null;
  }
}

/** The TLS bytes that these packets' frames carry, in order, as far as they have no gap. */
export function cryptoStream(payloads: readonly Uint8Array[]): Uint8Array {
  const parts: { offset: number; data: Uint8Array }[] = [];
  for (const payload of payloads) {
    const reader = new FieldReader(payload, 'QUIC handshake');
    while (reader.remaining > 0) {
      const type = readVarint(reader);
      if (type === FRAME.crypto)
        parts.push({ offset: readVarint(reader), data: reader.bytes(readVarint(reader), 'data') });
      else if (type === FRAME.ack || type === FRAME.ackWithEcn) {
        const [, , ranges] = [readVarint(reader), readVarint(reader), readVarint(reader)];
        for (let left = 1 + 2 * ranges + (type === FRAME.ack ? 0 : 3); left > 0; left--) readVarint(reader);
      } else if (type !== FRAME.padding && type !== FRAME.ping) break;
    }
  }
  const inOrder: Uint8Array[] = [];
  let length = 0;
  for (const { offset, data } of parts.sort((a, b) => a.offset - b.offset)) {
    if (offset > length) break;
    inOrder.push(data.subarray(length - offset));
    length = Math.max(length, offset + data.length);
  }
  return concat(inOrder);
}
