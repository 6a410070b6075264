import { createCipheriv, randomBytes as freshBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { loadQuiche, quicConfig } from '../../../../../app/main/carriers/network/quic/addon.ts';
import {
  HandshakeRecorder,
  identityProvedBy,
  issueCertificate,
} from '../../../../../app/main/carriers/network/quic/certificate.ts';
import { concat, uint } from '../../../../../core/bytes.ts';
import { serverProofIn } from '../../../../../core/net/quic-handshake.ts';
import {
  CIPHER_SUITES,
  cryptoStream,
  initialKeys,
  longPacketsIn,
  openPacket,
  packetKeys,
} from '../../../../../core/net/quic-packets.ts';
import { hex, randomBytes, unhex } from '../../../../support/data.ts';
import { fuzz, fuzzOptions, mutate } from '../../../../support/fuzzing.ts';
import { alice, mallory } from '../../../../support/parcels.ts';
import { workspace } from '../../../../support/workspace.ts';

const quiche = loadQuiche();
const [CLIENT, SERVER] = [1, 2].map((port) => ({ host: '127.0.0.1', port }));

/** A real handshake, in memory. */
async function handshakeWith(identity) {
  const client = quiche.Connection.connect(null, freshBytes(20), CLIENT, SERVER, quicConfig(quiche));
  const server = quiche.Connection.accept(
    freshBytes(20),
    null,
    SERVER,
    CLIENT,
    quicConfig(quiche, await issueCertificate(identity)),
  );
  const recorder = new HandshakeRecorder(client, workspace().path('key-log'));
  const buffer = new Uint8Array(1350);
  const pass = (from, to, direction, path) => {
    for (let sent = from.send(buffer); sent; sent = from.send(buffer)) {
      recorder.record(direction, buffer.subarray(0, sent[0]));
      to.recv(buffer.subarray(0, sent[0]), path);
    }
  };
  while (!client.isEstablished()) {
    pass(client, server, 'sent', { from: CLIENT, to: SERVER });
    pass(server, client, 'received', { from: SERVER, to: CLIENT });
  }
  return { ...recorder.finish(), certificate: client.peerCertChain()[0] };
}

/** A Handshake packet, sealed by the platform's ciphers rather than the ones under test. */
function seal(frames, { key, iv, headerKey }, cipher = `aes-${8 * key.length}-gcm`) {
  const header = concat([unhex('e0000000010000'), uint(0x4000 + 1 + frames.length + 16, 2), uint(0, 1)]);
  const aead = createCipheriv(cipher, key, iv, { authTagLength: 16 }).setAAD(header, {
    plaintextLength: frames.length,
  });
  const packet = concat([header, aead.update(frames), aead.final(), aead.getAuthTag()]);
  const sample = packet.subarray(header.length + 3, header.length + 19);
  const mask = cipher.startsWith('aes')
    ? createCipheriv(cipher.replace('gcm', 'ecb'), headerKey, null).update(sample)
    : createCipheriv('chacha20', headerKey, sample).update(new Uint8Array(5));
  packet[0] ^= mask[0] & 0x0f;
  packet[header.length - 1] ^= mask[1];
  return packet;
}

const keysOf = ({ secret, received }) =>
  Object.values(CIPHER_SUITES)
    .map((suite) => suite.hash.outputLen === secret.length && packetKeys(suite, secret))
    .find((keys) => keys && received.flatMap(longPacketsIn).some((packet) => openPacket(packet, keys)));
const flightOf = (handshake) =>
  cryptoStream(
    handshake.received
      .flatMap(longPacketsIn)
      .flatMap((packet) => openPacket(packet, keysOf(handshake)) ?? []),
  );

/** The same session, in which the server said something else. */
function withFlight(handshake, flight) {
  const keys = keysOf(handshake);
  const initials = handshake.received.flatMap(longPacketsIn).filter(({ level }) => level === 'initial');
  const frames = concat([unhex('0600'), uint(0x4000 + flight.length, 2), flight, new Uint8Array(4)]);
  const cipher = keys.suite === CIPHER_SUITES[0x1303] ? 'chacha20-poly1305' : undefined;
  return { ...handshake, received: [...initials.map(({ bytes }) => bytes), seal(frames, keys, cipher)] };
}

test('RFC 9001’s sample Initial from a server opens to its ServerHello', () => {
  const [packet] = longPacketsIn(
    unhex(
      'cf000000010008f067a5502a4262b5004075c0d95a482cd0991cd25b0aac406a5816b6394100f37a1c69797554780bb38cc5a99f5ede4cf73c3ec2493a1839b3dbcba3f6ea46c5b7684df3548e7ddeb9c3bf9c73cc3f3bded74b562bfb19fb84022f8ef4cdd93795d77d06edbb7aaf2f58891850abbdca3d20398c276456cbc42158407dd074ee',
    ),
  );
  expect(hex(cryptoStream([openPacket(packet, initialKeys(unhex('8394c8f03e515708'), 'server'))]))).toBe(
    '020000560303eefce7f7b37ba1d1632e96677825ddf73988cfc79825df566dc5430b9a045a1200130100002e00330024001d00209d3c940d89690b84d08a60993c144eca684d1081287c834d5311bcf32bb9da1a002b00020304',
  );
});

test.each([
  [0x1301, 'aes-128-gcm'],
  [0x1302, 'aes-256-gcm'],
  [0x1303, 'chacha20-poly1305'],
])('suite %i opens what %s sealed', (number, cipher) => {
  const keys = packetKeys(CIPHER_SUITES[number], randomBytes(48));
  const frames = randomBytes(100, 2);
  expect(hex(openPacket(longPacketsIn(seal(frames, keys, cipher))[0], keys))).toBe(hex(frames));
});

test('the certificate is the one that TLS used, whatever order, repeats and junk the network adds', async () => {
  const handshake = await handshakeWith(alice);
  const received = [randomBytes(1200), ...handshake.received.toReversed(), ...handshake.received];
  expect(hex(serverProofIn({ ...handshake, received }).certificate)).toBe(hex(handshake.certificate));
  expect(identityProvedBy({ ...handshake, received })).toEqual(alice.publicKeys);
});

test('a server cannot show another’s certificate, with or without that one’s proof from another session', async () => {
  const [theirs, ours] = [await handshakeWith(mallory), await handshakeWith(alice)];
  expect(identityProvedBy(withFlight(theirs, flightOf(theirs)))).toEqual(mallory.publicKeys);
  expect(() => identityProvedBy(withFlight(theirs, flightOf(ours)))).toThrow(
    'does not belong to this connection',
  );
  expect(() => identityProvedBy({ ...ours, sent: theirs.sent })).toThrow('did not prove who it is');
  expect(() => identityProvedBy({ ...ours, secret: theirs.secret })).toThrow('showed no certificate');
});

test('a mutated flight proves no one, or proves its own signer', fuzzOptions, async () => {
  const handshake = await handshakeWith(alice);
  const flight = flightOf(handshake);
  await fuzz(
    200,
    (random) => {
      expect(identityProvedBy(withFlight(handshake, mutate(flight, random)))).toEqual(alice.publicKeys);
      return true;
    },
    { isTamperEvident: true },
  );
});
