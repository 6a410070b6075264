// Finds the server's certificate in a recorded handshake, with the proof that it holds that key (RFC 8446, 4.4).
import { concat, FieldReader, uint, utf8 } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import {
  CIPHER_SUITES,
  cryptoStream,
  initialKeys,
  type LongPacket,
  longPacketsIn,
  openPacket,
  type PacketKeys,
  packetKeys,
} from './quic-packets.ts';

const MESSAGE = { certificate: 11, certificateVerify: 15, hash: 254 };
const SIGNED_PREFIX = utf8(`${' '.repeat(64)}TLS 1.3, server CertificateVerify\0`);
const ECDSA_P256_SHA256 = 0x0403;

export interface RecordedHandshake {
  /** The client's datagrams, and the server's. */
  sent: readonly Uint8Array[];
  received: readonly Uint8Array[];
  /** This session's server handshake traffic secret. */
  secret: Uint8Array;
}

export interface ServerProof {
  /** In DER. */
  certificate: Uint8Array;
  /** Covers the client's own hello and key exchange, so the signature holds for this session and no other. */
  signed: Uint8Array;
  /** ECDSA with SHA-256, in DER. The caller must verify this signature. */
  signature: Uint8Array;
}

function refuse(reason: string): never {
  throw new AldisError('bad-signature', `The server did not prove who it is: ${reason}.`);
}

/** Whole TLS messages, each with its four-byte header. */
function messagesIn(packets: LongPacket[], keys: PacketKeys[]): Uint8Array[] {
  const stream = cryptoStream(
    packets.flatMap((packet) => keys.flatMap((each) => openPacket(packet, each) ?? [])),
  );
  const reader = new FieldReader(stream, 'TLS handshake');
  const messages: Uint8Array[] = [];
  while (reader.remaining > 0) {
    const start = stream.length - reader.remaining;
    reader.uint(1, 'type');
    const { length } = reader.bytes(reader.uint(3, 'length'), 'message');
    messages.push(stream.subarray(start, start + 4 + length));
  }
  return messages;
}

function bodyOf(message: Uint8Array): FieldReader {
  return new FieldReader(message.subarray(4), 'TLS handshake');
}

export function serverProofIn({ sent, received, secret }: RecordedHandshake): ServerProof {
  const at = (level: LongPacket['level'], datagrams: readonly Uint8Array[]): LongPacket[] =>
    datagrams.flatMap(longPacketsIn).filter((packet) => packet.level === level);
  const ours = at('initial', sent);
  // A Retry makes the client start again under another id.
  const ids = [...new Map(ours.map(({ destinationId }) => [destinationId.join(), destinationId])).values()];
  const clientHellos = messagesIn(
    ours,
    ids.map((id) => initialKeys(id, 'client')),
  );
  const serverHellos = messagesIn(
    at('initial', received),
    ids.map((id) => initialKeys(id, 'server')),
  );
  if (serverHellos.length === 0 || serverHellos.length !== clientHellos.length)
    refuse('its hello is missing');

  const hello = bodyOf(serverHellos[0]);
  hello.bytes(34, 'random');
  hello.bytes(hello.uint(1, 'session'), 'session');
  const suite = CIPHER_SUITES[hello.uint(2, 'cipher suite')] ?? refuse('its cipher suite is unknown');
  const hellos = clientHellos.flatMap((message, i) => [message, serverHellos[i]]);
  // After a HelloRetryRequest, the first hello counts by its hash.
  if (hellos.length > 2)
    hellos[0] = concat([uint(MESSAGE.hash, 1), uint(suite.hash.outputLen, 3), suite.hash(hellos[0])]);

  const flight = messagesIn(at('handshake', received), [packetKeys(suite, secret)]);
  const proofAt = flight.findIndex(([type]) => type === MESSAGE.certificateVerify);
  if (flight[proofAt - 1]?.[0] !== MESSAGE.certificate) refuse('it showed no certificate');
  const chain = bodyOf(flight[proofAt - 1]);
  chain.bytes(chain.uint(1, 'context') + 3, 'context');
  const proof = bodyOf(flight[proofAt]);
  if (proof.uint(2, 'scheme') !== ECDSA_P256_SHA256) refuse('its key is not P-256');
  return {
    certificate: chain.bytes(chain.uint(3, 'certificate'), 'certificate'),
    signed: concat([SIGNED_PREFIX, suite.hash(concat([...hellos, ...flight.slice(0, proofAt)]))]),
    signature: proof.bytes(proof.uint(2, 'signature'), 'signature'),
  };
}
