import { createSocket, type Socket, type SocketOptions } from 'node:dgram';
import { once } from 'node:events';
import { AldisError } from '../../../../../core/errors.ts';
import { recordIfBug, rethrowIfBug, systemCode, toFailure } from '../../../../../core/failures.ts';
import type { Family } from '../../../../../core/net/groups.ts';
import type { Address } from './addresses.ts';

/** About a tenth of a second of a gigabit link. Systems may grant less. */
const BUFFER_BYTES = 16 * 2 ** 20;

export async function bindUdp(
  family: Family,
  address: string,
  port: number,
  options: Partial<SocketOptions> = {},
): Promise<Socket> {
  const socket = createSocket({
    type: family === 'IPv4' ? 'udp4' : 'udp6',
    // Addresses here are always literal. This keeps DNS out of it, and saves a tick for each datagram.
    lookup: (host, _options, done) => done(null, host, family === 'IPv4' ? 4 : 6),
    ...options,
  });
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, address);
    await listening;
  } catch (error) {
    socket.close();
    throw error;
  }
  // What a network reports later, such as an unreachable peer, is loss like any other.
  socket.on('error', () => undefined);
  for (const setSize of [socket.setRecvBufferSize, socket.setSendBufferSize]) {
    // Linux trims a size that is too large, where macOS refuses it.
    for (let bytes = BUFFER_BYTES; bytes >= 2 ** 18; bytes /= 2) {
      try {
        setSize.call(socket, bytes);
        break;
      } catch {}
    }
  }
  return socket;
}

export async function connectUdp(socket: Socket, { host, port }: Address): Promise<void> {
  const connected = once(socket, 'connect');
  socket.connect(port, host);
  await connected;
}

/** A socket that failed to open needs no closing, and whoever was sending on it has had the error. */
export function closeWhenOpen(opening: Promise<Socket> | undefined): void {
  opening?.then((socket) => socket.close()).catch(recordIfBug);
}

export function wildcardOf(family: Family): string {
  return family === 'IPv4' ? '0.0.0.0' : '::';
}

/** A firewall that drops a fraction of outgoing datagrams fails each such send. That is loss, not a link that is down. */
const ATTEMPTS = 12;

/**
 * Resolves to the error that keeps datagrams from leaving, or null. Only the last datagram's result is checked.
 * `to` is null for a connected socket.
 */
export async function sendAll(
  socket: Socket,
  datagrams: readonly Uint8Array[],
  to: Address | null,
): Promise<unknown> {
  const send = (datagram: Uint8Array, onSent?: (error: unknown) => void): void =>
    to ? socket.send(datagram, to.port, to.host, onSent) : socket.send(datagram, onSent);
  let error: unknown = null;
  try {
    for (let i = 0; i < datagrams.length - 1; i++) send(datagrams[i]);
    for (let attempt = 0; attempt < ATTEMPTS && (attempt === 0 || error); attempt++)
      error = await new Promise((sent) => send(datagrams[datagrams.length - 1], sent));
    return error;
  } catch (thrown) {
    // A change of interface closes the socket, even during a send.
    if (systemCode(thrown) !== 'ERR_SOCKET_DGRAM_NOT_RUNNING') throw thrown;
    return new AldisError('io', 'The socket was closed while it was sending.');
  }
}

export function whyNotSent(error: unknown, where: string): string {
  rethrowIfBug(error);
  return systemCode(error) === 'EPERM'
    ? `Cannot send ${where}: this computer’s firewall refuses it.`
    : toFailure(error, `send ${where}`).message;
}
