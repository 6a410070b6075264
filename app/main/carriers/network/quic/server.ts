import { randomBytes } from 'node:crypto';
import type { RemoteInfo, Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { AldisError } from '../../../../../core/errors.ts';
import { toAldisError } from '../../../../../core/failures.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import { openSpool } from '../../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../../core/station/station.ts';
import { quote } from '../../../../../core/text.ts';
import type { CastStatistics } from '../../../../contract/carriers/network.ts';
import { familyOf, formatAddress, withoutZone, withZone } from '../address.ts';
import { Meter } from '../meter.ts';
import { bindUdp } from '../udp.ts';
import { CONNECTION_ID_BYTES, loadQuiche, quicConfig } from './addon.ts';
import { issueCertificate } from './certificate.ts';
import { GOODBYE, Routes } from './routes.ts';
import { Session } from './session.ts';

const MAX_CLIENTS = 32;
const MAX_REQUEST_BYTES = 1024;
const MIN_INITIAL_BYTES = 1200;

/** A long header, of type Initial, for QUIC version 1. */
function isInitial(datagram: Buffer): boolean {
  return (
    datagram.length >= MIN_INITIAL_BYTES && (datagram[0] & 0xb0) === 0x80 && datagram.readUInt32BE(1) === 1
  );
}

/** Serves shares over QUIC until it is stopped. */
export class QuicServer {
  readonly address: string;
  private readonly station: Station;
  private readonly socket: Socket;
  private readonly routes = new Routes();
  /** By address and port, so that a repeated Initial reaches the connection that the first one made. */
  private readonly sessions = new Map<string, Session>();
  private readonly meter = new Meter();
  private finished = 0;
  private isRunning = false;
  private closed: Promise<void> | undefined;

  private constructor(station: Station, socket: Socket) {
    this.station = station;
    this.socket = socket;
    const { address: host, port } = socket.address();
    this.address = formatAddress({ host, port });
  }

  static async open(station: Station, host: string, port: number): Promise<QuicServer> {
    const identity = await station.keyring.own.secret();
    const quiche = loadQuiche();
    if (!isIP(host))
      throw new AldisError('usage', `${quote(host)} is not an IP address. Give one of this computer’s.`);
    const config = quicConfig(quiche, await issueCertificate(identity));
    const socket = await bindUdp(familyOf(host), withZone(host), port).catch((error) => {
      throw toAldisError(error, `listen on ${formatAddress({ host, port })}`);
    });
    const server = new QuicServer(station, socket);
    const local = withoutZone({ host, port: socket.address().port });
    socket.on('message', (datagram: Buffer, { address, port: peerPort }: RemoteInfo) => {
      // While shares are still being packed, a client's Initial goes unanswered, and it tries again.
      if (!server.isRunning) return;
      const key = `${address} ${peerPort}`;
      if (!server.sessions.has(key) && isInitial(datagram) && server.makeRoom()) {
        const peer = { host: address, port: peerPort };
        const connection = quiche.Connection.accept(
          randomBytes(CONNECTION_ID_BYTES),
          null,
          local,
          withoutZone(peer),
          config,
        );
        let isDone = false;
        const session: Session = new Session(connection, socket, local, peer, MAX_REQUEST_BYTES, {
          onFrame: (stream, request) => {
            isDone ||= request.route === GOODBYE;
            const response = server.routes.answer(request);
            server.meter.total += response.payload.length;
            session.send(stream, response);
          },
          onClosed: (reason) => {
            server.sessions.delete(key);
            if (isDone || reason.message.endsWith(GOODBYE)) server.finished++;
          },
        });
        server.sessions.set(key, session);
      }
      server.sessions.get(key)?.receive(datagram);
    });
    return server;
  }

  get statistics(): CastStatistics {
    const receivers = [...this.sessions.values()].filter(({ connection }) =>
      connection.isEstablished(),
    ).length;
    return {
      bytesSent: this.meter.total,
      bytesPerSecond: this.meter.bytesPerSecond,
      loss: null,
      repairShare: null,
      receivers,
      finished: this.finished,
      passes: null,
      trouble: null,
    };
  }

  /** Resolves to where the share is found. */
  async add(parcel: SpooledParcel): Promise<string> {
    this.routes.add(parcel, await openSpool(this.station.storage, parcel.spool));
    return this.address;
  }

  remove(parcel: SpooledParcel): void {
    this.routes.remove(parcel);
  }

  async run(signal: AbortSignal): Promise<void> {
    this.isRunning = true;
    if (!signal.aborted) await once(signal, 'abort');
    await this.close();
  }

  close(): Promise<void> {
    for (const session of this.sessions.values()) session.close(new Error('it has stopped serving.'));
    this.socket.removeAllListeners('message');
    // A turn later, so that the goodbyes leave first.
    this.closed ??= new Promise((closed) => setImmediate(() => this.socket.close(closed)));
    return this.closed;
  }

  /** Handshakes that never finish give way, so that junk cannot keep real clients out. */
  private makeRoom(): boolean {
    if (this.sessions.size < MAX_CLIENTS) return true;
    [...this.sessions.values()]
      .find(({ connection }) => !connection.isEstablished())
      ?.close(new Error('it is busy.'));
    return this.sessions.size < MAX_CLIENTS;
  }
}
