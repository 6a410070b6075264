// Packets one after another, as files, pictures and the inbox keep them: docs/format.md, section 8.
import { concat, getUint, utf8 } from '../bytes.ts';
import { decodeCheckedPacket, decodePacket, PACKET_MAGIC, type Packet, type PacketFault } from './packet.ts';

const RECORD_MARKER = utf8('ALDP');
/** The marker, the length, and the length's complement. */
export const RECORD_OVERHEAD = 8;

type Copy = (target: Uint8Array, at: number, bytes: Uint8Array) => void;

let copy: Copy = (target, at, bytes) => target.set(bytes, at);

/** Lets a host supply a native copy, since V8 copies into shared memory a byte at a time. */
export function provideCopy(native: Copy): void {
  copy = native;
}

function writeHeader(buffer: Uint8Array, at: number, packetBytes: number): void {
  for (let i = 0; i < RECORD_MARKER.length; i++) buffer[at + i] = RECORD_MARKER[i];
  buffer[at + 4] = packetBytes >> 8;
  buffer[at + 5] = packetBytes;
  buffer[at + 6] = ~packetBytes >> 8;
  buffer[at + 7] = ~packetBytes;
}

/** Writes a record's header, and returns a view for the caller to write the packet into. */
export function startRecord(buffer: Uint8Array, at: number, packetBytes: number): Uint8Array {
  writeHeader(buffer, at, packetBytes);
  return buffer.subarray(at + RECORD_OVERHEAD, at + RECORD_OVERHEAD + packetBytes);
}

/** Gathers records in one buffer that grows. */
export class RecordWriter {
  private buffer: Uint8Array = new Uint8Array(0);
  private length = 0;

  /**
   * The buffer jumps to `expectedBytes` once a 32nd of that has been added, so that a false size wastes little
   * memory.
   */
  constructor(
    private readonly expectedBytes = 0,
    private readonly allocate = (bytes: number): Uint8Array => new Uint8Array(bytes),
  ) {}

  /** A view of the records so far. Adding more does not change it. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  add(packet: Uint8Array): void {
    const at = this.length;
    this.length += RECORD_OVERHEAD + packet.length;
    if (this.length > this.buffer.length) {
      const larger = this.allocate(Math.max(this.length, 2 * at, Math.min(this.expectedBytes, 32 * at)));
      larger.set(this.buffer.subarray(0, at));
      this.buffer = larger;
    }
    writeHeader(this.buffer, at, packet.length);
    copy(this.buffer, at + RECORD_OVERHEAD, packet);
  }
}

export function encodeRecords(packets: readonly Uint8Array[]): Uint8Array {
  const writer = new RecordWriter();
  for (const packet of packets) writer.add(packet);
  return writer.bytes;
}

/** Finds the intact packets in a stream, passing over any damaged stretch. */
export class RecordScanner {
  /** Bytes so far that belonged to no intact packet. */
  skippedBytes = 0;
  private rest: Uint8Array = new Uint8Array(0);

  /** The packets that this chunk completes, as views into it. Set `isLast` on the final chunk. */
  scan(chunk: Uint8Array, isLast: boolean, onDecoded?: (packet: Packet | PacketFault) => void): Uint8Array[] {
    const missing = isRecordStart(this.rest, 0) ? recordEnd(this.rest, 0) - this.rest.length : 0;
    // Completes the partial record separately, which avoids copying the whole chunk.
    if (missing > 0 && missing < chunk.length) {
      const first = this.scan(chunk.subarray(0, missing), false, onDecoded);
      return first.concat(this.scanJoined(chunk.subarray(missing), isLast, onDecoded));
    }
    return this.scanJoined(chunk, isLast, onDecoded);
  }

  private scanJoined(
    chunk: Uint8Array,
    isLast: boolean,
    onDecoded?: (packet: Packet | PacketFault) => void,
  ): Uint8Array[] {
    const bytes = this.rest.length > 0 ? concat([this.rest, chunk]) : chunk;
    const packets: Uint8Array[] = [];
    let at = 0;
    while (at + RECORD_OVERHEAD < bytes.length) {
      if (isRecordStart(bytes, at)) {
        const end = recordEnd(bytes, at);
        if (end > bytes.length && !isLast) break;
        const packet = bytes.subarray(at + RECORD_OVERHEAD, end);
        const decoded = decodePacket(packet);
        if (decoded !== 'damaged' && decoded !== 'foreign') {
          packets.push(packet);
          onDecoded?.(decoded);
          at = end;
          continue;
        }
      }
      const next = bytes.indexOf(RECORD_MARKER[0], at + 1);
      this.skippedBytes += (next < 0 ? bytes.length : next) - at;
      at = next < 0 ? bytes.length : next;
    }
    this.rest = bytes.subarray(at);
    if (isLast) this.skippedBytes += this.rest.length;
    return packets;
  }
}

function recordEnd(bytes: Uint8Array, at: number): number {
  return at + RECORD_OVERHEAD + getUint(bytes, at + 4, 2);
}

function isRecordStart(bytes: Uint8Array, at: number): boolean {
  return (
    RECORD_MARKER.every((byte, i) => bytes[at + i] === byte) &&
    (getUint(bytes, at + 4, 2) ^ getUint(bytes, at + 6, 2)) === 0xffff &&
    bytes[at + RECORD_OVERHEAD] === PACKET_MAGIC
  );
}

export function decodeRecords(bytes: Uint8Array): Uint8Array[] {
  return new RecordScanner().scan(bytes, true);
}

/** Decodes the intact packets in `records`, and drops those that this version cannot use. */
export function packetsIn(records: Uint8Array | null): Packet[] {
  const packets: Packet[] = [];
  if (records)
    new RecordScanner().scan(records, true, (packet) => typeof packet !== 'string' && packets.push(packet));
  return packets;
}

/** Like `packetsIn`, but skips the checksums. Only for valid packets that a `RecordWriter` has held in memory. */
export function checkedPacketsIn(records: Uint8Array): Packet[] {
  const packets: Packet[] = [];
  for (let at = 0; at < records.length; ) {
    const start = at + RECORD_OVERHEAD;
    at = recordEnd(records, at);
    packets.push(decodeCheckedPacket(records.subarray(start, at)) as Packet);
  }
  return packets;
}
