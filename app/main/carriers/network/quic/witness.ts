// The addon hands out a peer's certificate only in an external buffer, which Electron forbids. So the client
// reads it from the handshake itself, with the session's secret from quiche's key log.
import { verify, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import type { Connection } from '@matrixai/quic/dist/native/types.js';
import { fromHex } from '../../../../../core/bytes.ts';
import { AldisError } from '../../../../../core/errors.ts';
import type { PublicKeys } from '../../../../../core/identity/identity.ts';
import { type RecordedHandshake, serverProofIn } from '../../../../../core/net/quic-handshake.ts';
import { remove } from '../../../system/disk/files.ts';
import { identityBehind } from './certificate.ts';

/** A handshake takes two or three each way. */
const MAX_DATAGRAMS = 256;
const SERVER_SECRET = /^SERVER_HANDSHAKE_TRAFFIC_SECRET \w+ (\w+)$/m;

function isSignedBy(certificate: Uint8Array, signed: Uint8Array, signature: Uint8Array): boolean {
  try {
    return verify('sha256', signed, new X509Certificate(certificate).publicKey, signature);
  } catch {
    return false;
  }
}

/** Whose server made this handshake. */
export function identityProvedBy(handshake: RecordedHandshake): PublicKeys {
  const { certificate, signed, signature } = serverProofIn(handshake);
  if (!isSignedBy(certificate, signed, signature))
    throw new AldisError('bad-signature', 'The server’s certificate does not belong to this connection.');
  return identityBehind(certificate);
}

/** Records one client's handshake. The key log is a private file that lasts no longer than that. */
export class HandshakeWitness {
  private readonly datagrams: Record<'sent' | 'received', Uint8Array[]> = { sent: [], received: [] };
  private readonly connection: Connection;
  private keyLog: string | null;

  constructor(connection: Connection, keyLog: string) {
    this.connection = connection;
    this.keyLog = keyLog;
    writeFileSync(keyLog, '', { flag: 'wx', mode: 0o600 });
    connection.setKeylog(keyLog);
  }

  /** Copies it, since quiche decrypts in place. */
  record(direction: 'sent' | 'received', datagram: Uint8Array): void {
    const kept = this.datagrams[direction];
    if (this.keyLog !== null && kept.length < MAX_DATAGRAMS) kept.push(new Uint8Array(datagram));
  }

  /** Call it once, when the connection is established. */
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
    } catch {
      // It is swept away later.
    }
    this.keyLog = null;
  }
}
