import type { BlockKind } from '../../parcel/block.ts';
import { PACKET_OVERHEAD, type Packet, symbolCount } from '../../parcel/packet.ts';
import { decodeRecords, packetsIn, RECORD_OVERHEAD, RecordWriter } from '../../parcel/packet-stream.ts';
import { SymbolRanges } from '../../parcel/symbol-ranges.ts';
import type { Storage } from '../storage.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import type { BufferPool } from './buffer-pool.ts';
import type { DecodeRequest } from './decode-task.ts';

export const SYMBOLS_FOLDER = 'inbox/symbols';

export function poolNameOf(packet: Packet): string {
  return `${keyOf(packet)}-${packet.symbolSize}-${packet.kind}`;
}

/** The packets collected for one block at one symbol size: a log in storage, and the newest in memory. */
export class SymbolPool {
  readonly name: string;
  readonly key: BlockKey;
  readonly kind: BlockKind;
  readonly symbolSize: number;
  readonly blockLength: number;
  readonly startedAt = Date.now();
  /** The size of the pool's packets, in the log and in memory together. */
  bytes = 0;
  /** Non-null during a decode. Packets that arrive meanwhile wait here, so they survive if the earlier ones fail the hash. */
  latePackets: Uint8Array[] | null = null;
  /** The shared buffers that `unwritten` has used. They are not returned while a decode may be reading them. */
  private buffers: Uint8Array[] = [];
  private readonly path: string;
  private readonly sourceSymbols: number;
  private ids = new SymbolRanges();
  /** How many distinct symbols must be held before the next attempt to decode. */
  private target: number;
  private unwritten: RecordWriter;
  private hasLog = false;

  constructor(
    private readonly storage: Storage,
    private readonly bufferPool: BufferPool,
    packet: Packet,
  ) {
    this.name = poolNameOf(packet);
    this.key = keyOf(packet);
    this.kind = packet.kind;
    this.symbolSize = packet.symbolSize;
    this.path = `${SYMBOLS_FOLDER}/${this.name}`;
    this.blockLength = packet.blockLength;
    this.sourceSymbols = symbolCount(packet.blockLength, packet.symbolSize);
    this.target = this.sourceSymbols;
    this.unwritten = this.newWriter(this.blockLength);
  }

  get symbolsNeeded(): number {
    return Math.max(0, this.target - this.ids.size);
  }

  get unwrittenBytes(): number {
    return this.unwritten.bytes.length;
  }

  /** The fraction of the block that is held. It stays below 1, which is kept for a block that has decoded. */
  get fractionHeld(): number {
    return Math.max(0, 1 - Math.max(this.symbolsNeeded, 0.5) / this.sourceSymbols);
  }

  /** Whether the pool holds far more than any honest sender would send, even with one symbol in each packet. */
  get isOversized(): boolean {
    return (
      this.bytes > 3 * this.blockLength + (PACKET_OVERHEAD + RECORD_OVERHEAD) * this.sourceSymbols + 2 ** 18
    );
  }

  /** Returns whether the packet held any new symbol. */
  add(packet: Packet, bytes: Uint8Array): boolean {
    if (!this.count(packet)) return false;
    this.unwritten.add(bytes);
    return true;
  }

  /** Counts the symbols again from the log, which another process may have added to or removed. */
  recount(logged: Packet[]): void {
    this.ids = new SymbolRanges();
    this.bytes = 0;
    this.hasLog ||= logged.length > 0;
    for (const packet of [...logged, ...packetsIn(this.unwritten.bytes)]) this.count(packet);
  }

  async expectMore(symbols: number): Promise<void> {
    this.recount(packetsIn(await this.storage.read(this.path)));
    this.target = this.ids.size < this.sourceSymbols ? this.sourceSymbols : this.ids.size + symbols;
  }

  /** The packets stay in memory until they are in the log, so that a decode meanwhile misses none. */
  async flush(): Promise<void> {
    const records = this.unwritten.bytes;
    if (records.length === 0) return;
    this.hasLog = true;
    await this.storage.append(this.path, records);
    const later = decodeRecords(this.unwritten.bytes.subarray(records.length));
    const old = this.latePackets ? [] : this.buffers.splice(0);
    this.unwritten = this.newWriter(this.symbolsNeeded * this.symbolSize);
    for (const packet of later) this.unwritten.add(packet);
    for (const buffer of old) this.bufferPool.giveBack(buffer);
  }

  decodeRequest(): DecodeRequest {
    const { bytes } = this.unwritten;
    const unwritten = bytes.buffer instanceof ArrayBuffer ? bytes.slice() : bytes;
    return { logPath: this.hasLog ? this.path : null, unwritten };
  }

  /** Returns a removed pool's buffers. This does nothing during a decode, so call it again afterwards. */
  release(): void {
    if (this.latePackets) return;
    this.unwritten = new RecordWriter();
    for (const buffer of this.buffers.splice(0)) this.bufferPool.giveBack(buffer);
  }

  async delete(): Promise<void> {
    if (this.hasLog) await this.storage.remove(this.path);
  }

  private newWriter(symbolBytes: number): RecordWriter {
    return new RecordWriter(Math.ceil(1.05 * symbolBytes), (bytes) => {
      const buffer = this.bufferPool.take(bytes);
      if (!(buffer.buffer instanceof ArrayBuffer)) this.buffers.push(buffer);
      return buffer;
    });
  }

  private count(packet: Packet): boolean {
    if (this.ids.add(packet.firstSymbolId, packet.symbols.length / packet.symbolSize) === 0) return false;
    this.bytes += packet.symbols.length + PACKET_OVERHEAD + RECORD_OVERHEAD;
    return true;
  }
}
