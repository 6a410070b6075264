import { randomBytes } from 'node:crypto';
import type { RemoteInfo, Socket } from 'node:dgram';
import { isIP } from 'node:net';
import { toHex, utf8 } from '../../../../../core/bytes.ts';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import { isBug, rethrowIfBug, toAldisError, toFailure } from '../../../../../core/failures.ts';
import { DONE_ROUTE, ERROR_ROUTE, type Frame } from '../../../../../core/net/frame.ts';
import { Wakeup } from '../../../../../core/net/loops.ts';
import type { SendableBlock } from '../../../../../core/parcel/block.ts';
import { openSpool, type SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../../core/station/station.ts';
import { quote } from '../../../../../core/text.ts';
import type { SendStatistics } from '../../../../contract/carriers/network.ts';
import { familyOf, formatAddress, withoutZone, withZone } from '../link/addresses.ts';
import { bindUdp } from '../link/sockets.ts';
import { ByteMeter } from '../link/throughput.ts';
import type { OfferSender } from '../send/offer-sender.ts';
import { CONNECTION_ID_BYTES, loadQuiche, quicConfig } from './addon.ts';
import { issueCertificate } from './certificate.ts';
import { QuicSession } from './session.ts';

const MAX_CLIENTS = 32;
const MAX_REQUEST_BYTES = 1024;
const MIN_INITIAL_BYTES = 1200;

/** A long header, of type Initial, for QUIC version 1. */
function isInitial(datagram: Buffer): boolean {
  return (
    datagram.length >= MIN_INITIAL_BYTES && (datagram[0] & 0xb0) === 0x80 && datagram.readUInt32BE(1) === 1
  );
}

/** Serves offers over QUIC until it is stopped. */
export class QuicServer implements OfferSender {
  readonly carrier = 'QUIC';
  readonly isOneWay = false;
  readonly address: string;
  private readonly offers = new Map<
    SpooledParcel,
    { manifest: SendableBlock; byHash: Map<string, SendableBlock> }
  >();
  /** By address and port, so that a repeated Initial reaches the connection that the first one made. */
  private readonly sessions = new Map<string, QuicSession>();
  private readonly meter = new ByteMeter();
  /** Nothing wakes this, but a bug in any session fails it. */
  private readonly wakeup = new Wakeup();
  private finished = 0;
  private isRunning = false;
  private closed: Promise<void> | undefined;

  private constructor(
    private readonly station: Station,
    private readonly socket: Socket,
  ) {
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
      // While offers are still being packed, a client's Initial goes unanswered, and the client sends it again.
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
        const session: QuicSession = new QuicSession(connection, socket, local, peer, MAX_REQUEST_BYTES, {
          onFrame: (stream, request) => {
            isDone ||= request.route === DONE_ROUTE;
            const response = server.answer(request);
            server.meter.total += response.payload.length;
            session.send(stream, response);
          },
          onClosed: (reason) => {
            server.sessions.delete(key);
            if (isBug(reason)) server.wakeup.fail(reason);
            if (isDone || reason.message.endsWith(DONE_ROUTE)) server.finished++;
          },
        });
        server.sessions.set(key, session);
      }
      server.sessions.get(key)?.receive(datagram);
    });
    return server;
  }

  get statistics(): SendStatistics {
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

  async add(parcel: SpooledParcel): Promise<string> {
    const blocks = await openSpool(this.station.storage, parcel.spool);
    const byHash = new Map(blocks.map((block) => [block.hash, block]));
    this.offers.set(parcel, { manifest: blocks[blocks.length - 1], byHash });
    return this.address;
  }

  remove(parcel: SpooledParcel): void {
    this.offers.delete(parcel);
  }

  async run(signal: AbortSignal): Promise<void> {
    this.isRunning = true;
    try {
      await this.wakeup.wait(signal);
    } catch (error) {
      if (!hasCode(error, 'cancelled')) throw error;
    } finally {
      await this.close();
    }
  }

  close(): Promise<void> {
    for (const session of this.sessions.values())
      session.close(new AldisError('cancelled', 'it has stopped serving.'));
    this.socket.removeAllListeners('message');
    // The socket closes a turn of the event loop later, so that the sessions' closing datagrams leave first.
    this.closed ??= new Promise((closed) => setImmediate(() => this.socket.close(closed)));
    return this.closed;
  }

  /** The routes: `list`, `manifest` by an offer's id as text, `block` by its 32-byte hash, and `done`. */
  private answer({ route, payload }: Frame): Frame {
    const refuse = (reason: string): Frame => ({ route: ERROR_ROUTE, payload: utf8(reason) });
    const offers = [...this.offers];
    let block: SendableBlock | undefined;
    if (route === DONE_ROUTE) return { route, payload: new Uint8Array(0) };
    if (route === 'list') {
      const listed = offers.map(([{ summary, manifest }]) => ({
        id: summary.id,
        alias: manifest.alias,
        root: manifest.root,
        size: manifest.joinedSize,
      }));
      return { route, payload: utf8(JSON.stringify({ version: 1, shares: listed })) };
    }
    if (route === 'manifest')
      block = offers.find(([{ summary }]) => summary.id === Buffer.from(payload).toString())?.[1].manifest;
    else if (route === 'block')
      block = offers.map(([, { byHash }]) => byHash.get(toHex(payload))).find(Boolean);
    else return refuse('unknown route; there are list, manifest, block and done');
    try {
      return block ? { route, payload: block.read() } : refuse(`no such ${route}`);
    } catch (error) {
      rethrowIfBug(error);
      return refuse(`it cannot be read (${toFailure(error).code})`);
    }
  }

  /** An unfinished handshake is dropped for a new client, so that junk cannot keep real clients out. */
  private makeRoom(): boolean {
    if (this.sessions.size < MAX_CLIENTS) return true;
    [...this.sessions.values()]
      .find(({ connection }) => !connection.isEstablished())
      ?.close(new AldisError('cancelled', 'it is busy.'));
    return this.sessions.size < MAX_CLIENTS;
  }
}
