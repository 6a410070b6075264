import { sum } from '../core/bytes.ts';
import { packetInCode } from '../core/codes.ts';
import { decodePacket } from '../core/parcel/packet.ts';
import type { Reading } from '../core/qr/image.ts';

/** Measures the rate of useful data. A packet counts once, at the time when it was first read. */
export class GoodputMeter {
  private readonly packets = new Map<string, { seconds: number; bytes: number }>();

  add({ codes }: Reading, seconds: number): void {
    for (const { bytes } of codes) {
      const packet = decodePacket(packetInCode(bytes));
      if (typeof packet === 'string' || packet.kind !== 'data') continue;
      const key = `${packet.blockId} ${packet.firstSymbolId}`;
      if (!this.packets.has(key)) this.packets.set(key, { seconds, bytes: packet.symbols.length });
    }
  }

  /** In bytes a second. */
  rate(from: number, to: number): number {
    const within = [...this.packets.values()].filter(({ seconds }) => seconds > from && seconds <= to);
    return sum(within.map(({ bytes }) => bytes)) / (to - from);
  }
}
