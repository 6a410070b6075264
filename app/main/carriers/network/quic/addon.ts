// quiche, through the binding in @matrixai/quic. That package's own streams dispatch several events and
// take a lock for each packet, which holds it to a few MB/s, so session.ts drives the binding directly.
import { createRequire } from 'node:module';
import type { Config } from '@matrixai/quic/dist/native/types.js';
import { AldisError, messageOf } from '../../../../../core/errors.ts';
import { ALPN } from '../../../../../core/net/frame.ts';
import { MAX_BLOCK_BYTES } from '../../../../../core/parcel/limits.ts';

export type Quiche = typeof import('@matrixai/quic/dist/native/index.js').quiche;

/** QUIC's minimum datagram size, which every path must carry. The addon cannot find out whether a path carries more. */
export const MAX_UDP_PAYLOAD = 1200;
export const CONNECTION_ID_BYTES = 20;
/** Requests that one connection may have open. This bounds what a client can make the server hold. */
export const MAX_STREAMS = 4;
export const IDLE_TIMEOUT_MS = 10_000;

export function loadQuiche(): Quiche {
  try {
    return createRequire(import.meta.url)('@matrixai/quic/dist/native/index.js').quiche;
  } catch (error) {
    throw new AldisError('missing-tool', `QUIC is off: ${whyNotLoaded(error)} Multicast works without it.`);
  }
}

function whyNotLoaded(error: unknown): string {
  const addon = 'its optional addon, @matrixai/quic,';
  if (/Cannot find module|Failed requiring/.test(messageOf(error))) return `${addon} is not installed.`;
  const cause = `${addon} did not load (${messageOf(error).split(/[\r\n]/)[0]}).`;
  // The addon imports VCRUNTIME140.dll, which a clean Windows lacks.
  return process.platform === 'win32'
    ? `${cause} Install the “Microsoft Visual C++ Redistributable (x64)”, version 14 or later, from Microsoft’s vc_redist.x64.exe, and start Aldis again.`
    : cause;
}

/** A server gives its key and certificate in PEM. A client checks the certificate itself: see certificate.ts. */
export function quicConfig(quiche: Quiche, server?: { key: string; certificate: string }): Config {
  const pems = server && [[Buffer.from(server.key)], [Buffer.from(server.certificate)]];
  const config = quiche.Config.withBoringSslCtx(!server, !server, null, pems?.[0], pems?.[1], null);
  if (!server) config.logKeys();
  config.setApplicationProtos([ALPN]);
  config.setMaxIdleTimeout(IDLE_TIMEOUT_MS);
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
