import { randomBytes } from 'node:crypto';
import { AldisError, cancelled } from '../../../../../core/errors.ts';
import type { PublicKeys } from '../../../../../core/identity/identity.ts';
import { ERROR_ROUTE } from '../../../../../core/net/frame.ts';
import { MAX_BLOCK_BYTES } from '../../../../../core/parcel/limits.ts';
import { escapeInvisible } from '../../../../../core/text.ts';
import { type Address, familyOf, withoutZone } from '../link/addresses.ts';
import { bindUdp, wildcardOf } from '../link/sockets.ts';
import { CONNECTION_ID_BYTES, loadQuiche, quicConfig } from './addon.ts';
import { HandshakeRecorder, identityProvedBy } from './certificate.ts';
import { QuicSession } from './session.ts';

export interface QuicClient {
  /** The server's identity, as its certificate proves. */
  server: PublicKeys;
  request(route: string, payload?: Uint8Array): Promise<Uint8Array>;
  close(reason: string): void;
}

export interface ConnectOptions {
  signal: AbortSignal;
  /** A fresh path in a private folder. */
  scratch: string;
  /** Called with the size of each datagram that arrives. */
  onBytes?(count: number): void;
}

export async function connectQuic(
  peer: Address,
  { signal, scratch, onBytes }: ConnectOptions,
): Promise<QuicClient> {
  const quiche = loadQuiche();
  const family = familyOf(peer.host);
  const isLoopback = peer.host === '127.0.0.1' || peer.host === '::1';
  const host = isLoopback ? peer.host : wildcardOf(family);
  const socket = await bindUdp(family, host, 0);
  const local = { host, port: socket.address().port };
  const connection = quiche.Connection.connect(
    null,
    randomBytes(CONNECTION_ID_BYTES),
    local,
    withoutZone(peer),
    quicConfig(quiche),
  );
  let recorder: HandshakeRecorder;
  try {
    recorder = new HandshakeRecorder(connection, scratch);
  } catch (error) {
    socket.close();
    throw error;
  }
  const waiting = new Map<number, { resolve(payload: Uint8Array): void; reject(error: Error): void }>();
  let closedBy: Error | null = null;
  let nextStream = 0;

  return new Promise((resolve, reject) => {
    const cancel = (): void => session.close(cancelled());
    const request = (route: string, payload: Uint8Array = new Uint8Array(0)): Promise<Uint8Array> =>
      new Promise((answered, failed) => {
        if (closedBy) return failed(closedBy);
        waiting.set(nextStream, { resolve: answered, reject: failed });
        session.send(nextStream, { route, payload });
        // A client's two-way streams are numbered 0, 4, 8 and so on.
        nextStream += 4;
      });
    const session: QuicSession = new QuicSession(connection, socket, local, peer, MAX_BLOCK_BYTES, {
      onEstablished: () => {
        resolve({
          server: identityProvedBy(recorder.finish()),
          request,
          close: (reason) => session.close(new AldisError('cancelled', reason)),
        });
      },
      onSent: (datagram) => recorder.record('sent', datagram),
      onFrame: (stream, { route, payload }) => {
        const reason = (): string => escapeInvisible(Buffer.from(payload.subarray(0, 200)).toString());
        if (route === ERROR_ROUTE)
          waiting.get(stream)?.reject(new AldisError('io', `The server refused a request: ${reason()}.`));
        else waiting.get(stream)?.resolve(payload);
        waiting.delete(stream);
      },
      onClosed: (reason) => {
        closedBy = reason;
        recorder.discard();
        signal.removeEventListener('abort', cancel);
        for (const pending of [{ reject }, ...waiting.values()]) pending.reject(reason);
        setImmediate(() => socket.close());
      },
    });
    signal.addEventListener('abort', cancel);
    if (signal.aborted) cancel();
    socket.on('message', (datagram, { port }) => {
      if (port !== peer.port) return;
      onBytes?.(datagram.length);
      recorder.record('received', datagram);
      session.receive(datagram);
    });
  });
}
