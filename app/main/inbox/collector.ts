import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../../core/bytes.ts';
import type { AldisError } from '../../../core/errors.ts';
import { decodePacket, type Packet, SHARED_SYMBOL_SIZE } from '../../../core/parcel/packet.ts';
import { packetsIn, RECORD_OVERHEAD } from '../../../core/parcel/packet-stream.ts';
import { readIfPresent, remove, sweepScratch } from '../disk.ts';
import { toAldisError } from '../failures.ts';
import { homeFolder } from '../home.ts';
import { WorkerPool } from '../workers/worker-pool.ts';
import { type BlockKey, BlockStore, keyOf, lengthIn } from './block-store.ts';
import type { Decoded } from './decode-task.ts';
import { Pool, poolNameOf } from './pool.ts';
import { Quota } from './quota.ts';

const FLUSH_AFTER_MS = 1000;
/** More than a sender's batch of blocks, so that a fast carrier's blocks finish without being logged. */
const FLUSH_AFTER_BYTES = 48 * 2 ** 20;
const MAX_POOLS_PER_BLOCK = 4;
const MAX_DECODES = 16;
const MAX_LATE_BYTES = 4 * 2 ** 20;

export interface CollectorEvents {
  isClaimed(key: BlockKey): boolean;
  /** A block or manifest has decoded, or failed to. */
  onDecoded(key: BlockKey, result: Decoded): void;
}

/** Turns packets into whole blocks. It knows nothing of parcels, beyond which blocks are claimed. */
export class Collector {
  readonly store: BlockStore;
  readonly quota = new Quota((key) => this.drop(key));
  /** Set while progress cannot be written to disk. */
  problem: AldisError | null = null;
  private readonly home: string;
  private readonly folder: string;
  private readonly events: CollectorEvents;
  private readonly workers = new WorkerPool();
  private readonly pools = new Map<BlockKey, Pool[]>();
  private readonly decodes = new Set<Promise<void>>();
  /** Pools with enough symbols that wait for a worker, or for room on the disk. */
  private readonly ready = new Set<Pool>();
  private readonly unflushed = new Set<Pool>();
  private unflushedBytes = 0;
  private flushTimer: NodeJS.Timeout | undefined;
  private stored = new Set<BlockKey>();

  constructor(home: string, events: CollectorEvents) {
    this.home = home;
    this.folder = homeFolder(home, 'inbox', 'symbols');
    this.store = new BlockStore(home);
    this.events = events;
    sweepScratch(this.store.folder);
  }

  /** Takes in what is on disk: from earlier runs, and from any other copy that shares the home. Returns how many blocks have gone. */
  refresh(): number {
    const before = this.stored;
    this.stored = new Set(this.store.keys());
    const gone = [...before].filter((key) => !this.stored.has(key));
    for (const key of gone) this.account(key);
    for (const key of this.stored) if (!before.has(key)) this.noteStored(key);
    const known = new Set([...this.pools.values()].flat().map((pool) => pool.name));
    for (const name of readdirSync(this.folder).filter((other) => !known.has(other))) {
      const logged = packetsIn(readIfPresent(join(this.folder, name))).filter(
        (packet) => poolNameOf(packet) === name,
      );
      if (logged.length === 0 || this.has(keyOf(logged[0]))) remove(join(this.folder, name));
      else {
        const pool = this.poolFor(logged[0]);
        pool.recount(logged);
        this.advance(pool);
      }
    }
    return gone.length;
  }

  has(key: BlockKey): boolean {
    return this.stored.has(key);
  }

  /** From 0 to 1, which only a whole block reaches. */
  fullness(key: BlockKey): number {
    return this.has(key) ? 1 : Math.max(0, ...(this.pools.get(key) ?? []).map((pool) => pool.fullness));
  }

  /** Null when no packet of this size has arrived for the block. */
  symbolsNeeded(key: BlockKey, symbolSize: number): number | null {
    return this.pools.get(key)?.find((pool) => pool.symbolSize === symbolSize)?.symbolsNeeded ?? null;
  }

  /** Returns whether the packet was of use. */
  add(packet: Packet, bytes: Uint8Array): boolean {
    if (this.problem && this.unflushedBytes > FLUSH_AFTER_BYTES) return false;
    const pool = this.poolFor(packet);
    if (pool.late) {
      if (pool.late.length * bytes.length < MAX_LATE_BYTES) pool.late.push(bytes);
      return false;
    }
    if (!pool.add(packet, bytes)) return false;
    this.unflushed.add(pool);
    this.unflushedBytes += bytes.length + RECORD_OVERHEAD;
    this.advance(pool);
    if (this.unflushedBytes > FLUSH_AFTER_BYTES) this.flush();
    else this.flushTimer ??= setTimeout(() => this.flush(), FLUSH_AFTER_MS).unref();
    return true;
  }

  /** Waits until no more than `decodesLeft` are running. */
  async settle(decodesLeft = 0): Promise<void> {
    while (this.decodes.size > decodesLeft) await Promise.race(this.decodes);
    if (this.problem) throw this.problem;
  }

  flush(): void {
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    try {
      for (const pool of this.unflushed) {
        if (!pool.late) pool.flush();
        this.unflushed.delete(pool);
      }
      this.unflushedBytes = 0;
      this.problem = null;
      this.startDecodes();
    } catch (error) {
      this.problem = toAldisError(error, 'store progress in the inbox');
    }
  }

  noteStored(key: BlockKey): void {
    this.stored.add(key);
    for (const pool of this.pools.get(key) ?? []) this.removePool(pool);
    this.account(key);
  }

  drop(key: BlockKey): void {
    if (this.stored.delete(key)) this.store.delete(key);
    for (const pool of this.pools.get(key) ?? []) this.removePool(pool);
    this.quota.release(key);
  }

  warmUp(): void {
    this.workers.warmUp('decodePool');
  }

  /** Frees the decoding threads' memory. They start again when there is work. */
  async rest(): Promise<void> {
    if (this.decodes.size === 0) await this.workers.close();
  }

  async close(): Promise<void> {
    this.flush();
    await this.settle().finally(() => {
      this.flush();
      return this.workers.close();
    });
  }

  private poolFor(packet: Packet): Pool {
    const key = keyOf(packet);
    const pools = this.pools.get(key) ?? [];
    const existing = pools.find((pool) => pool.symbolSize === packet.symbolSize && pool.kind === packet.kind);
    if (existing) return existing;
    if (pools.length >= MAX_POOLS_PER_BLOCK)
      this.removePool(pools.findLast((pool) => pool.symbolSize !== SHARED_SYMBOL_SIZE) ?? pools[0]);
    const pool = new Pool(this.folder, packet);
    this.pools.set(key, [...(this.pools.get(key) ?? []), pool]);
    return pool;
  }

  private isLive(pool: Pool): boolean {
    return this.pools.get(pool.key)?.includes(pool) ?? false;
  }

  private removePool(pool: Pool): void {
    const others = (this.pools.get(pool.key) ?? []).filter((other) => other !== pool);
    if (others.length > 0) this.pools.set(pool.key, others);
    else this.pools.delete(pool.key);
    this.ready.delete(pool);
    if (this.unflushed.delete(pool)) this.unflushedBytes -= pool.unwrittenBytes;
    pool.delete();
  }

  private account(key: BlockKey): void {
    if (this.events.isClaimed(key)) return;
    const bytes = this.has(key) ? lengthIn(key) : sum((this.pools.get(key) ?? []).map((pool) => pool.bytes));
    if (bytes > 0) this.quota.charge(key, bytes);
    else this.quota.release(key);
  }

  private advance(pool: Pool): void {
    if (pool.symbolsNeeded === 0) this.ready.add(pool);
    if (pool.isBloated) this.removePool(pool);
    this.account(pool.key);
    this.startDecodes();
  }

  private startDecodes(): void {
    for (const pool of this.ready) {
      if (this.problem || this.decodes.size >= MAX_DECODES) return;
      this.ready.delete(pool);
      const decode = this.decode(pool).finally(() => {
        this.decodes.delete(decode);
        this.startDecodes();
      });
      this.decodes.add(decode);
    }
  }

  private async decode(pool: Pool): Promise<void> {
    const late: Uint8Array[] = [];
    pool.late = late;
    try {
      const request = pool.decodeRequest(this.home);
      const result = await this.workers.run('decodePool', request, {
        transfer: [request.unwritten.buffer as ArrayBuffer],
      });
      pool.late = null;
      const wasDropped = !this.isLive(pool);
      if (result.outcome === 'stored' || (result.outcome === 'short' && this.store.has(pool.key)))
        this.noteStored(pool.key);
      else if (result.outcome === 'short' && !wasDropped) {
        pool.expectMore(result.symbolsNeeded);
        this.unflushed.add(pool);
      } else if (!wasDropped) this.removePool(pool);
      this.account(pool.key);
      this.events.onDecoded(pool.key, result);
      if (wasDropped || this.has(pool.key) || (result.outcome !== 'short' && result.outcome !== 'wrong-hash'))
        return;
      for (const bytes of late) this.add(decodePacket(bytes) as Packet, bytes);
    } catch (error) {
      pool.late = null;
      if (this.isLive(pool)) {
        this.ready.add(pool);
        this.unflushed.add(pool);
      }
      this.problem = toAldisError(error, 'store progress in the inbox');
    }
  }
}
