// Packets one after another, as files, pictures and the inbox keep them: docs/format.md, section 8.
import { concat, getUint, setUint, utf8 } from '../bytes.ts';
import { decodePacket, PACKET_MAGIC } from './packet.ts';

export const RECORD_MARKER = utf8('ALDP');
/** The marker, the length, and the length's complement. */
export const RECORD_OVERHEAD = 8;

export function encodeRecords(packets: readonly Uint8Array[]): Uint8Array {
  return concat(
    packets.flatMap((packet) => {
      const header = new Uint8Array(RECORD_OVERHEAD);
      header.set(RECORD_MARKER);
      setUint(header, 4, 2, packet.length);
      setUint(header, 6, 2, packet.length ^ 0xffff);
      return [header, packet];
    }),
  );
}

/** Finds the intact packets in a stream, passing over any damaged stretch. */
export class RecordScanner {
  /** Bytes so far that belonged to no intact packet. */
  skippedBytes = 0;
  private rest: Uint8Array = new Uint8Array(0);

  /** The packets that this chunk completes, as views into it. Set `isLast` on the final chunk. */
  scan(chunk: Uint8Array, isLast: boolean): Uint8Array[] {
    const bytes = this.rest.length > 0 ? concat([this.rest, chunk]) : chunk;
    const packets: Uint8Array[] = [];
    let at = 0;
    while (at + RECORD_OVERHEAD < bytes.length) {
      if (isRecordStart(bytes, at)) {
        const end = at + RECORD_OVERHEAD + getUint(bytes, at + 4, 2);
        if (end > bytes.length && !isLast) break;
        const packet = bytes.subarray(at + RECORD_OVERHEAD, end);
        const decoded = decodePacket(packet);
        if (decoded !== 'damaged' && decoded !== 'foreign') {
          packets.push(packet);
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
