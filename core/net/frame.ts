// The frame on a QUIC stream, which is qore-quic's: a route and a payload, each behind its length.
import { concat, fromUtf8, getUint, uint, utf8 } from '../bytes.ts';
import { AldisError } from '../errors.ts';

export const ALPN = 'qore-quic';
export const ERROR_ROUTE = 'error';
/** A client requests this route once it has the whole parcel. Release 0.1 gives the word as its reason for closing. */
export const DONE_ROUTE = 'done';
const HEADER_BYTES = 6;
const MAX_ROUTE_BYTES = 256;

export interface Frame {
  route: string;
  payload: Uint8Array;
}

export function encodeFrame({ route, payload }: Frame): Uint8Array {
  const name = utf8(route);
  return concat([uint(name.length, 2), uint(payload.length, 4), name, payload]);
}

/** Reassembles one frame from the pieces of one stream. */
export class FrameReader {
  private buffer = new Uint8Array(HEADER_BYTES);
  private filled = 0;
  private hasHeader = false;

  constructor(private readonly maxPayloadBytes: number) {}

  /** The frame, once it is whole. Lengths are checked before anything is allocated for them. */
  add(piece: Uint8Array): Frame | null {
    const taken = piece.subarray(0, this.buffer.length - this.filled);
    this.buffer.set(taken, this.filled);
    this.filled += taken.length;
    if (this.filled < this.buffer.length) return null;
    const routeBytes = getUint(this.buffer, 0, 2);
    if (this.hasHeader) {
      const route = fromUtf8(this.buffer.subarray(HEADER_BYTES, HEADER_BYTES + routeBytes));
      if (route === null) throw new AldisError('malformed', 'A frame’s route is not UTF-8.');
      return { route, payload: this.buffer.subarray(HEADER_BYTES + routeBytes) };
    }
    const payloadBytes = getUint(this.buffer, 2, 4);
    if (routeBytes > MAX_ROUTE_BYTES)
      throw new AldisError(
        'limit',
        `A frame’s route length is ${routeBytes}, over the limit of ${MAX_ROUTE_BYTES}.`,
      );
    if (payloadBytes > this.maxPayloadBytes) {
      throw new AldisError(
        'limit',
        `A frame’s payload length is ${payloadBytes}, over the limit of ${this.maxPayloadBytes}.`,
      );
    }
    const whole = new Uint8Array(HEADER_BYTES + routeBytes + payloadBytes);
    whole.set(this.buffer);
    this.buffer = whole;
    this.hasHeader = true;
    return this.add(piece.subarray(taken.length));
  }
}
