// The multicast datagrams: docs/network.md.

import {
  concat,
  FieldReader,
  fromHex,
  getUint,
  idToHex,
  lengthPrefixed,
  setUint,
  toHex,
  uint,
} from '../bytes.ts';
import { crc32 } from '../crc32.ts';
import { hasCode } from '../errors.ts';
import { PACKET_OVERHEAD } from '../parcel/packet.ts';

const MAGIC = 0xab;
const DATA = 0x10;
const REPORT = 0x11;
const ANNOUNCEMENT = 0x12;
const BULLETIN = 0x13;
// Type 0x14 is reserved, because released senders use it.
const TAG_BYTES = 8;
const IPV6_AND_UDP_BYTES = 48;

export const DATA_HEADER_BYTES = 16;
export const DEFAULT_MTU = 1500;
export const MIN_MTU = 576;
export const MAX_MTU = 9000;
/** In a want: all of the block, since none of it has arrived. */
export const WHOLE_BLOCK = 0xffff;
/** A report of this many fits the smallest MTU. */
export const MAX_WANTS = 70;

/** The start of a parcel's id, which tells offers apart on one group. */
export function tagOf(parcelId: string): string {
  return parcelId.slice(0, 2 * TAG_BYTES);
}

/** One symbol fills a datagram. A multiple of 64 suits the RaptorQ kernel. */
export function symbolSizeFor(mtu: number): number {
  return 64 * Math.floor((mtu - IPV6_AND_UDP_BYTES - DATA_HEADER_BYTES - PACKET_OVERHEAD) / 64);
}

/** How far `later` is ahead of `earlier`, when both count modulo 2^32. */
export function sequenceDistance(later: number, earlier: number): number {
  return (later - earlier) | 0;
}

export interface DataHeader {
  tag: string;
  sequence: number;
  isOneWay: boolean;
  /** How many receivers are reporting to the sender, so that they can spread out their reports. */
  receivers: number;
}

/** A request for `symbols` more symbols of each of `count` consecutive blocks. */
export interface Want {
  /** Blocks are numbered through the tables, the index and then the data. */
  block: number;
  count: number;
  symbols: number;
}

export interface Report {
  tag: string;
  receiver: number;
  /** The newest sequence number that the receiver has seen. */
  sequence: number;
  /** This and `lost` count datagrams since the receiver's last report. */
  received: number;
  lost: number;
  isDone: boolean;
  wants: Want[];
}

/** An announcement is not signed. It only says where to look for an offer. */
export interface Announcement {
  tag: string;
  root: string;
  fingerprint: string;
  size: number;
  isOneWay: boolean;
  alias: string;
}

export type Datagram =
  | ({ type: 'data'; packet: Uint8Array } & DataHeader)
  | ({ type: 'report' } & Report)
  | ({ type: 'announcement' } & Announcement)
  | { type: 'bulletin'; signed: Uint8Array };

/** Fills in the room left ahead of a packet. The sequence number is known only at the moment of sending. */
export function writeDataHeader(
  datagram: Uint8Array,
  tag: Uint8Array,
  { sequence, isOneWay, receivers }: Omit<DataHeader, 'tag'>,
): void {
  datagram[0] = MAGIC;
  datagram[1] = DATA;
  datagram[2] = Number(isOneWay);
  datagram[3] = Math.min(receivers, 255);
  datagram.set(tag, 4);
  setUint(datagram, 12, 4, sequence >>> 0);
}

function withChecksum(type: number, fields: Uint8Array[]): Uint8Array {
  const body = concat([Uint8Array.of(MAGIC, type), ...fields]);
  return concat([body, uint(crc32(body), 4)]);
}

export function encodeReport({ tag, receiver, sequence, received, lost, isDone, wants }: Report): Uint8Array {
  const counts = [received, lost].map((count) => uint(Math.min(count, 2 ** 24 - 1), 3));
  const entries = wants.flatMap(({ block, count, symbols }) => [
    uint(block, 3),
    uint(count, 2),
    uint(symbols, 2),
  ]);
  return withChecksum(REPORT, [
    fromHex(tag),
    uint(receiver, 4),
    uint(sequence >>> 0, 4),
    ...counts,
    uint(Number(isDone), 1),
    ...entries,
  ]);
}

export function encodeAnnouncement({
  tag,
  root,
  fingerprint,
  size,
  isOneWay,
  alias,
}: Announcement): Uint8Array {
  return withChecksum(ANNOUNCEMENT, [
    fromHex(tag),
    fromHex(root),
    fromHex(fingerprint),
    uint(size, 5),
    uint(Number(isOneWay), 1),
    lengthPrefixed(alias, 1),
  ]);
}

/** `signed` is from `signBulletin`. */
export function encodeBulletin(signed: Uint8Array): Uint8Array {
  return withChecksum(BULLETIN, [signed]);
}

function readReport(reader: FieldReader, tag: string): Datagram {
  const report: Report = {
    tag,
    receiver: reader.uint(4, 'receiver'),
    sequence: reader.uint(4, 'sequence number'),
    received: reader.uint(3, 'count received'),
    lost: reader.uint(3, 'count lost'),
    isDone: reader.uint(1, 'state') === 1,
    wants: [],
  };
  while (reader.remaining > 0 && report.wants.length < MAX_WANTS) {
    report.wants.push({
      block: reader.uint(3, 'block'),
      count: reader.uint(2, 'block count'),
      symbols: reader.uint(2, 'symbol count'),
    });
  }
  return { type: 'report', ...report };
}

function readAnnouncement(reader: FieldReader, tag: string): Datagram {
  return {
    type: 'announcement',
    tag,
    root: toHex(reader.bytes(32, 'Merkle root')),
    fingerprint: toHex(reader.bytes(20, 'fingerprint')),
    size: reader.uint(5, 'size'),
    isOneWay: reader.uint(1, 'mode') === 1,
    alias: reader.text(1, 'alias'),
  };
}

export function isAnnouncement(bytes: Uint8Array): boolean {
  return bytes[1] === ANNOUNCEMENT;
}

/** Null for anything that is not a valid datagram of a known type, since a network may deliver anything. A data datagram's packet has its own checksum. */
export function decodeDatagram(bytes: Uint8Array): Datagram | null {
  if (bytes[0] !== MAGIC || bytes.length <= DATA_HEADER_BYTES) return null;
  if (bytes[1] === DATA) {
    const tag = idToHex(bytes, 4);
    return {
      type: 'data',
      tag,
      isOneWay: bytes[2] === 1,
      receivers: bytes[3],
      sequence: getUint(bytes, 12, 4),
      packet: bytes.subarray(DATA_HEADER_BYTES),
    };
  }
  if (bytes[1] !== REPORT && bytes[1] !== ANNOUNCEMENT && bytes[1] !== BULLETIN) return null;
  const body = bytes.subarray(0, -4);
  if (getUint(bytes, body.length, 4) !== crc32(body)) return null;
  if (bytes[1] === BULLETIN) return { type: 'bulletin', signed: body.subarray(2) };
  try {
    const reader = new FieldReader(body.subarray(2), 'datagram');
    const tag = toHex(reader.bytes(TAG_BYTES, 'tag'));
    return bytes[1] === REPORT ? readReport(reader, tag) : readAnnouncement(reader, tag);
  } catch (error) {
    if (hasCode(error, 'malformed')) return null;
    throw error;
  }
}
