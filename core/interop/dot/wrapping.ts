// Splits data into DOT payloads, after a protocol tag and a length, as @dotprotocol/wrapper 0.3.0 does.
import { FieldReader, roundUp, uint } from '../../bytes.ts';
import { PAYLOAD_BYTES } from './record.ts';

export const PROTOCOLS = ['raw', 'json', 'https', 'websocket'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

const PREFIX_BYTES = 5;

export function payloadCountFor(dataBytes: number): number {
  return Math.ceil((PREFIX_BYTES + dataBytes) / PAYLOAD_BYTES);
}

/** The joined payloads that carry `data`. */
export function wrapData(data: Uint8Array, protocol: Protocol = 'raw'): Uint8Array {
  const stream = new Uint8Array(roundUp(PREFIX_BYTES + data.length, PAYLOAD_BYTES));
  stream[0] = PROTOCOLS.indexOf(protocol);
  stream.set(uint(data.length, 4), 1);
  stream.set(data, PREFIX_BYTES);
  return stream;
}

export function* payloadsOf(stream: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < stream.length; at += PAYLOAD_BYTES) yield stream.subarray(at, at + PAYLOAD_BYTES);
}

export interface Unwrapped {
  protocol: Protocol;
  /** False for a tag that DOT does not define, and reads as raw. */
  isTagKnown: boolean;
  declaredLength: number;
  /** Shorter than declared when payloads are missing. */
  data: Uint8Array;
  /** Whole payloads after the data's end, which DOT ignores. */
  extraPayloads: number;
}

/** Parses concatenated payloads, without verifying any signature. */
export function unwrapData(stream: Uint8Array): Unwrapped {
  const reader = new FieldReader(stream, 'wrapped DOT data');
  const tag = reader.uint(1, 'protocol tag');
  const declaredLength = reader.uint(4, 'length');
  return {
    protocol: PROTOCOLS[tag] ?? 'raw',
    isTagKnown: tag < PROTOCOLS.length,
    declaredLength,
    data: stream.subarray(PREFIX_BYTES, PREFIX_BYTES + declaredLength),
    extraPayloads: Math.max(0, stream.length / PAYLOAD_BYTES - payloadCountFor(declaredLength)),
  };
}
