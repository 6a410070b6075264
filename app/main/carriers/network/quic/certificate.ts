// How a QUIC server proves its identity: a throwaway TLS key, signed by that identity inside the certificate.
import { KeyObject, verify as verifyTlsSignature, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import type { Connection } from '@matrixai/quic/dist/native/types.js';
import { concat, FieldReader, fromHex, toHex } from '../../../../../core/bytes.ts';
import { AldisError } from '../../../../../core/errors.ts';
import { recordIfBug } from '../../../../../core/failures.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../../../../../core/identity/identity.ts';
import { type RecordedHandshake, serverProofIn } from '../../../../../core/net/quic-handshake.ts';
import { remove } from '../../../system/disk/files.ts';

const LABEL = 'aldis-tls-key-v1';
const BINDING = /URI:urn:aldis:1:([0-9a-f]{256})\b/;
const SERVER_SECRET = /^SERVER_HANDSHAKE_TRAFFIC_SECRET \w+ (\w+)$/m;
/** A handshake takes two or three datagrams each way. */
const MAX_DATAGRAMS = 256;

export async function issueCertificate(identity: Identity): Promise<{ key: string; certificate: string }> {
  await import('reflect-metadata');
  const { SubjectAlternativeNameExtension, X509CertificateGenerator } = await import('@peculiar/x509');
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const keys = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const publicKey = new Uint8Array(await crypto.subtle.exportKey('spki', keys.publicKey));
  const binding = toHex(concat([encodePublicKeys(identity.publicKeys), sign(identity, LABEL, publicKey)]));
  const extensions = [
    new SubjectAlternativeNameExtension([{ type: 'url', value: `urn:aldis:1:${binding}` }]),
  ];
  const certificate = await X509CertificateGenerator.createSelfSigned(
    { name: 'CN=Aldis', keys, signingAlgorithm: algorithm, extensions },
    crypto,
  );
  return {
    key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString(),
    certificate: certificate.toString('pem'),
  };
}

/** The identity that signed a certificate's key. Dates are not checked: offline clocks drift. */
export function identityInCertificate(der: Uint8Array): PublicKeys {
  const certificate = new X509Certificate(der);
  const binding = BINDING.exec(certificate.subjectAltName ?? '')?.[1];
  if (!binding) throw new AldisError('bad-signature', 'The server’s certificate names no Aldis identity.');
  const reader = new FieldReader(fromHex(binding), 'certificate');
  const keys = readPublicKeys(reader);
  const publicKey = certificate.publicKey.export({ type: 'spki', format: 'der' });
  if (!verify(keys, LABEL, publicKey, reader.bytes(SIGNATURE_BYTES, 'signature'))) {
    throw new AldisError(
      'bad-signature',
      'The server’s certificate is not signed by the identity that it names.',
    );
  }
  return keys;
}

function isSignedBy(certificate: Uint8Array, signed: Uint8Array, signature: Uint8Array): boolean {
  try {
    return verifyTlsSignature('sha256', signed, new X509Certificate(certificate).publicKey, signature);
  } catch {
    // Node throws for a certificate or signature that does not parse.
    return false;
  }
}

/** The identity of the server that made this handshake. */
export function identityProvedBy(handshake: RecordedHandshake): PublicKeys {
  const { certificate, signed, signature } = serverProofIn(handshake);
  if (!isSignedBy(certificate, signed, signature))
    throw new AldisError('bad-signature', 'The server’s certificate does not belong to this connection.');
  return identityInCertificate(certificate);
}

/**
 * Records a client's handshake, so that the server's certificate can be read from it. The addon returns a certificate
 * only in an external buffer, which Electron forbids. The session's secret comes from quiche's key log, a private
 * file that is deleted when the handshake ends.
 */
export class HandshakeRecorder {
  private readonly datagrams: Record<'sent' | 'received', Uint8Array[]> = { sent: [], received: [] };
  private keyLog: string | null;

  constructor(
    private readonly connection: Connection,
    keyLog: string,
  ) {
    this.keyLog = keyLog;
    writeFileSync(keyLog, '', { flag: 'wx', mode: 0o600 });
    connection.setKeylog(keyLog);
  }

  /** Copies the datagram, since quiche decrypts in place. */
  record(direction: 'sent' | 'received', datagram: Uint8Array): void {
    const kept = this.datagrams[direction];
    if (this.keyLog !== null && kept.length < MAX_DATAGRAMS) kept.push(new Uint8Array(datagram));
  }

  /** Call this once, when the connection is established. */
  finish(): RecordedHandshake {
    const secret = SERVER_SECRET.exec(readFileSync(this.keyLog as string, 'latin1'))?.[1];
    this.discard();
    if (!secret)
      throw new AldisError(
        'io',
        'The server cannot be checked, because the session’s key could not be stored.',
      );
    return { ...this.datagrams, secret: fromHex(secret) };
  }

  discard(): void {
    if (this.keyLog === null) return;
    // Makes the addon close the file.
    this.connection.setKeylog(devNull);
    try {
      remove(this.keyLog);
    } catch (error) {
      // The file is in a scratch folder, which is swept later.
      recordIfBug(error);
    }
    this.keyLog = null;
  }
}
