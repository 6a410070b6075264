import type { Socket } from 'node:dgram';
import type { Connection, Host } from '@matrixai/quic/dist/native/types.js';
import { AldisError, messageOf } from '../../../../../core/errors.ts';
import { systemCode, toAldisError } from '../../../../../core/failures.ts';
import { encodeFrame, type Frame, FrameReader } from '../../../../../core/net/frame.ts';
import { withoutZone } from '../link/addresses.ts';
import { whyNotSent } from '../link/sockets.ts';
import { IDLE_TIMEOUT_MS, MAX_UDP_PAYLOAD } from './addon.ts';

const readBuffer = new Uint8Array(2 ** 18);
/** A busy socket holds on to the buffer that it is given, so each sent packet needs memory of its own. */
const PACKETS_PER_SLAB = 64;

export interface SessionEvents {
  onEstablished?(): void;
  /** Called with each datagram that leaves during the handshake. */
  onSent?(datagram: Uint8Array): void;
  onFrame(stream: number, frame: Frame): void;
  onClosed(reason: AldisError): void;
}

/** The peer's reason for closing, as the end of a sentence. Null if the peer has not closed the connection. */
function peerCloseReason(connection: Connection): string | null {
  try {
    const error = connection.peerError();
    return error && `: ${Buffer.from(error.reason).toString() || `code ${error.errorCode}`}`;
  } catch {
    // The reason comes in an external buffer, which Electron forbids.
    return '.';
  }
}

/** quiche and the socket throw plain errors for what a peer can cause, such as a stream that was reset. */
function withConnectionErrors<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw new AldisError('incomplete', `The connection failed: ${messageOf(error)}.`);
  }
}

/** One QUIC connection, on which each stream carries one frame each way. */
export class QuicSession {
  private readonly path: { from: Host; to: Host };
  /** Null once a stream's frame is whole. */
  private readonly incoming = new Map<number, FrameReader | null>();
  private readonly outgoing = new Map<number, Uint8Array>();
  private slab = Buffer.alloc(0);
  private timer: NodeJS.Timeout | undefined;
  private lastProgress = performance.now();
  private refusedSends = 0;
  private isScheduled = false;
  private wasEstablished = false;
  private isClosed = false;

  constructor(
    readonly connection: Connection,
    private readonly socket: Socket,
    local: Host,
    private readonly peer: Host,
    private readonly maxPayloadBytes: number,
    private readonly events: SessionEvents,
  ) {
    // quiche cannot parse an IPv6 zone, but the socket needs it, so `peer` keeps the zone and `path` does not.
    this.path = { from: withoutZone(peer), to: local };
    this.schedule();
  }

  receive(datagram: Uint8Array): void {
    try {
      this.connection.recv(datagram, this.path);
    } catch {
      // Junk is dropped, and a fatal error closes the connection, which `process` notices.
    }
    this.schedule();
  }

  /** quiche takes only what its windows allow, so the rest is kept and offered again. */
  send(stream: number, frame: Frame): void {
    this.outgoing.set(stream, encodeFrame(frame));
    this.lastProgress = performance.now();
    this.schedule();
  }

  /** Sends the reason to the peer, so that the peer need not wait for a timeout. */
  close(reason: AldisError): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.timer);
    try {
      // A bug's message may quote local data.
      const said = reason.code === 'internal' ? 'it has met a bug.' : reason.message;
      this.connection.close(true, 0, Buffer.from(said).subarray(0, 200));
      this.flush();
    } catch {
      // The connection had closed already.
    }
    this.events.onClosed(reason);
  }

  /** Runs `process` once for each batch of datagrams, so that one acknowledgement covers the batch. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      try {
        if (!this.isClosed) this.process();
      } catch (error) {
        this.close(toAldisError(error));
      }
    });
  }

  private process(): void {
    const { connection } = this;
    if (connection.isEstablished() && !this.wasEstablished) {
      this.wasEstablished = true;
      this.events.onEstablished?.();
    }
    if (this.wasEstablished) {
      for (const stream of [...connection.readable()]) this.read(stream);
      for (const [stream, bytes] of this.outgoing) this.write(stream, bytes);
    }
    if (this.isClosed) return;
    withConnectionErrors(() => this.flush());
    const closeReason = peerCloseReason(connection);
    if (closeReason !== null)
      throw new AldisError('incomplete', `The other side closed the connection${closeReason}`);
    // Keeping a connection alive is not enough: a peer must also make progress on its streams.
    if (connection.isClosed() || performance.now() - this.lastProgress > IDLE_TIMEOUT_MS) {
      throw new AldisError('incomplete', `The other side has not answered for ${IDLE_TIMEOUT_MS / 1000} s.`);
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => {
        connection.onTimeout();
        this.schedule();
      },
      Math.min((connection.timeout() ?? 1000) + 1, 1000),
    );
  }

  private read(stream: number): void {
    const next = (): ReturnType<Connection['streamRecv']> =>
      withConnectionErrors(() => this.connection.streamRecv(stream, readBuffer));
    for (let result = next(); result; result = next()) {
      const [length, isLast] = result;
      const reader = this.incoming.has(stream)
        ? this.incoming.get(stream)
        : new FrameReader(this.maxPayloadBytes);
      const frame = reader?.add(readBuffer.subarray(0, length));
      if (reader) this.lastProgress = performance.now();
      if (isLast) this.incoming.delete(stream);
      else this.incoming.set(stream, frame ? null : (reader ?? null));
      if (frame) this.events.onFrame(stream, frame);
      else if (reader && isLast)
        throw new AldisError('malformed', 'A stream ended in the middle of its frame.');
      if (isLast || this.isClosed) return;
    }
  }

  private write(stream: number, bytes: Uint8Array): void {
    let taken: number;
    try {
      taken = withConnectionErrors(() => this.connection.streamSend(stream, bytes, true)) ?? 0;
    } catch (error) {
      // The server allows a new stream as each old one ends.
      if (messageOf(error).includes('StreamLimit')) return;
      throw error;
    }
    if (taken > 0) this.lastProgress = performance.now();
    if (taken === bytes.length) this.outgoing.delete(stream);
    else this.outgoing.set(stream, bytes.subarray(taken));
  }

  private readonly onHandshakeSent = (error: Error | null): void => {
    // A firewall may refuse only some datagrams, so one refusal is not enough.
    if (error && (systemCode(error) !== 'EPERM' || ++this.refusedSends > 2))
      this.close(new AldisError('incomplete', whyNotSent(error, 'to it')));
  };

  private flush(): void {
    const { host, port } = this.peer;
    // Checking one send in each flush reveals a missing route. After the handshake, a failed link may come back.
    let onSent = this.wasEstablished ? undefined : this.onHandshakeSent;
    for (;;) {
      if (this.slab.length < MAX_UDP_PAYLOAD)
        this.slab = Buffer.allocUnsafeSlow(PACKETS_PER_SLAB * MAX_UDP_PAYLOAD);
      const sent = this.connection.send(this.slab);
      if (!sent) return;
      const datagram = this.slab.subarray(0, sent[0]);
      if (!this.wasEstablished) this.events.onSent?.(datagram);
      this.socket.send(datagram, port, host, onSent);
      onSent = undefined;
      this.slab = this.slab.subarray(sent[0]);
    }
  }
}
