import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BlockKind } from '../../../core/parcel/block.ts';
import { PACKET_OVERHEAD, type Packet, symbolCount } from '../../../core/parcel/packet.ts';
import { packetsIn, RECORD_OVERHEAD, RecordWriter } from '../../../core/parcel/packet-stream.ts';
import { SymbolRanges } from '../../../core/parcel/symbol-ranges.ts';
import { readIfPresent, remove } from '../disk.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import type { DecodeRequest } from './decode-task.ts';

export function poolNameOf(packet: Packet): string {
  return `${keyOf(packet)}-${packet.symbolSize}-${packet.kind}`;
}

/** The packets collected for one block at one symbol size: a log on disk, and the newest in memory. */
export class Pool {
  readonly name: string;
  readonly key: BlockKey;
  readonly kind: BlockKind;
  readonly symbolSize: number;
  /** On disk and in memory together. */
  bytes = 0;
  /** Packets that arrived during a decode. They are kept apart, in case the earlier ones prove bad. */
  late: Uint8Array[] | null = null;
  private readonly path: string;
  private readonly blockLength: number;
  private readonly sourceSymbols: number;
  private ids = new SymbolRanges();
  private enough: number;
  private unwritten: RecordWriter;
  private hasLog = false;

  constructor(folder: string, packet: Packet) {
    this.name = poolNameOf(packet);
    this.key = keyOf(packet);
    this.kind = packet.kind;
    this.symbolSize = packet.symbolSize;
    this.path = join(folder, this.name);
    this.blockLength = packet.blockLength;
    this.sourceSymbols = symbolCount(packet.blockLength, packet.symbolSize);
    this.enough = this.sourceSymbols;
    this.unwritten = new RecordWriter(Math.ceil(1.05 * this.blockLength));
  }

  get symbolsNeeded(): number {
    return Math.max(0, this.enough - this.ids.size);
  }

  get unwrittenBytes(): number {
    return this.unwritten.bytes.length;
  }

  /** The share of the block that is in hand, short of 1 until it has decoded. */
  get fullness(): number {
    return Math.max(0, 1 - Math.max(this.symbolsNeeded, 0.5) / this.sourceSymbols);
  }

  /** No honest sender comes near this, even one that puts each symbol in a packet of its own. */
  get isBloated(): boolean {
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

  /** Counts afresh from the log, which another running copy may have added to or removed. */
  recount(logged: Packet[] = packetsIn(readIfPresent(this.path))): void {
    this.ids = new SymbolRanges();
    this.bytes = 0;
    this.hasLog = logged.length > 0;
    for (const packet of [...logged, ...packetsIn(this.unwritten.bytes)]) this.count(packet);
  }

  expectMore(symbols: number): void {
    this.recount();
    this.enough = this.ids.size < this.sourceSymbols ? this.sourceSymbols : this.ids.size + symbols;
  }

  flush(): void {
    if (this.unwritten.bytes.length === 0) return;
    appendFileSync(this.path, this.unwritten.bytes, { mode: 0o600 });
    this.hasLog = true;
    this.unwritten = new RecordWriter(Math.ceil(1.05 * this.symbolsNeeded * this.symbolSize));
  }

  decodeRequest(home: string): DecodeRequest {
    return { home, logPath: this.hasLog ? this.path : null, unwritten: this.unwritten.bytes.slice() };
  }

  delete(): void {
    if (this.hasLog) remove(this.path);
  }

  private count(packet: Packet): boolean {
    if (this.ids.add(packet.firstSymbolId, packet.symbols.length / packet.symbolSize) === 0) return false;
    this.bytes += packet.symbols.length + PACKET_OVERHEAD + RECORD_OVERHEAD;
    return true;
  }
}
