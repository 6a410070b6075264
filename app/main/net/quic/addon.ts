// quiche, through the binding in @matrixai/quic. That package's own streams dispatch several events and
// take a lock for each packet, which holds it to a few MB/s, so session.ts drives the binding directly.
import { createRequire } from 'node:module';
import type { Config } from '@matrixai/quic/dist/native/types.js';
import { AldisError, messageOf } from '../../../../core/errors.ts';
import { ALPN } from '../../../../core/net/frame.ts';
import { MAX_BLOCK_BYTES } from '../../../../core/parcel/limits.ts';

export type Quiche = typeof import('@matrixai/quic/dist/native/index.js').quiche;

export const MAX_UDP_PAYLOAD = 1350;
export const CONNECTION_ID_BYTES = 20;
/** Requests that one connection may have open. It bounds what a client can make the server hold. */
export const MAX_STREAMS = 4;
export const PATIENCE_MS = 10_000;

export function loadQuiche(): Quiche {
  try {
    return createRequire(import.meta.url)('@matrixai/quic/dist/native/index.js').quiche;
  } catch (error) {
    const isAbsent = /Cannot find module|Failed requiring/.test(messageOf(error));
    const hint = process.platform === 'win32' ? ' It needs Microsoft’s Visual C++ runtime.' : '';
    const reason = isAbsent
      ? 'is not installed.'
      : `did not load (${messageOf(error).split('\n')[0]}).${hint}`;
    throw new AldisError(
      'missing-tool',
      `QUIC is off: its optional addon, @matrixai/quic, ${reason} Multicast works without it.`,
    );
  }
}

/** A server gives its key and certificate in PEM. A client checks the certificate itself, after the handshake. */
export function quicConfig(quiche: Quiche, server?: { key: string; certificate: string }): Config {
  const pems = server && [[Buffer.from(server.key)], [Buffer.from(server.certificate)]];
  const config = quiche.Config.withBoringSslCtx(!server, !server, null, pems?.[0], pems?.[1], null);
  config.setApplicationProtos([ALPN]);
  config.setMaxIdleTimeout(PATIENCE_MS);
  config.setMaxRecvUdpPayloadSize(MAX_UDP_PAYLOAD);
  config.setMaxSendUdpPayloadSize(MAX_UDP_PAYLOAD);
  config.setDisableActiveMigration(true);
  // A whole block fits its stream's window, so no response waits for credit.
  config.setInitialMaxStreamDataBidiLocal(2 * MAX_BLOCK_BYTES);
  config.setInitialMaxStreamDataBidiRemote(2 ** 16);
  config.setInitialMaxData(server ? 2 ** 20 : 4 * MAX_STREAMS * MAX_BLOCK_BYTES);
  config.setInitialMaxStreamsBidi(server ? MAX_STREAMS : 0);
  config.setInitialMaxStreamsUni(0);
  return config;
}
