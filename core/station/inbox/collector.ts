import { sum } from '../../bytes.ts';
import type { AldisError } from '../../errors.ts';
import { isBug, recordIfBug, toAldisError } from '../../failures.ts';
import { decodePacket, type Packet, SHARED_SYMBOL_SIZE } from '../../parcel/packet.ts';
import { packetsIn, RECORD_OVERHEAD } from '../../parcel/packet-stream.ts';
import type { Storage } from '../storage.ts';
import type { Tasks } from '../tasks.ts';
import { type BlockKey, BlockStore, keyOf, lengthIn } from './block-store.ts';
import { BufferPool } from './buffer-pool.ts';
import type { DecodeResult } from './decode-task.ts';
import { DecoderThreads } from './decoder-threads.ts';
import { UnclaimedQuota } from './quota.ts';
import { poolNameOf, SYMBOLS_FOLDER, SymbolPool } from './symbol-pool.ts';

const FLUSH_AFTER_MS = 1000;
/** More than a sender's batch of blocks, so that a fast carrier's blocks decode before their packets are written to storage. */
const FLUSH_AFTER_BYTES = 48 * 2 ** 20;
const MAX_POOLS_PER_BLOCK = 4;
const MAX_DECODES = 16;
const MAX_LATE_BYTES = 4 * 2 ** 20;

export interface CollectorEvents {
  isClaimed(key: BlockKey): boolean;
  /** A block or manifest has decoded, or failed to. */
  onDecoded(key: BlockKey, result: DecodeResult): Promise<void>;
}

/** Pools packets by block, and decodes each block once it has enough symbols. Unfinished pools are logged in storage. */
export class BlockCollector {
  readonly store: BlockStore;
  readonly quota = new UnclaimedQuota((key) => this.drop(key));
  /** Set while progress cannot be written to storage. Each flush tries again, unless the cause is a bug. */
  private storageProblem: AldisError | null = null;
  /** Pools whose decoding met a bug. Their packets are kept, but decoding is not tried again in this run. */
  private readonly undecodable = new Map<SymbolPool, AldisError>();
  private readonly decoders: DecoderThreads;
  private readonly bufferPool: BufferPool;
  private readonly pools = new Map<BlockKey, SymbolPool[]>();
  private readonly decodes = new Set<Promise<void>>();
  /** Pools with enough symbols that wait for a worker, or for room on the disk. */
  private readonly ready = new Set<SymbolPool>();
  private unflushed = new Set<SymbolPool>();
  private unflushedBytes = 0;
  private flushTimer: ReturnType<typeof setTimeout> | undefined;
  private flushing: Promise<void> | undefined;
  private readonly deletions = new Set<Promise<unknown>>();
  private readonly stored = new Set<BlockKey>();

  constructor(
    private readonly storage: Storage,
    tasks: Tasks,
    private readonly events: CollectorEvents,
  ) {
    this.decoders = new DecoderThreads(tasks);
    this.bufferPool = new BufferPool(tasks.sharesMemory ?? false);
    this.store = new BlockStore(storage);
  }

  /** Loads what earlier runs, and other processes with the same home, have stored. Returns how many blocks have gone. */
  async refresh(): Promise<number> {
    // A block that is stored while the listing is awaited may be absent from it, and must not count as gone.
    const before = new Set(this.stored);
    const listed = new Set(await this.store.keys());
    const gone = [...before].filter((key) => !listed.has(key) && this.stored.delete(key));
    for (const key of gone) this.updateQuota(key);
    for (const key of listed) if (!before.has(key)) this.noteStored(key);
    const names = await this.storage.list(SYMBOLS_FOLDER);
    const known = new Set([...this.pools.values()].flat().map((pool) => pool.name));
    for (const name of names.filter((other) => !known.has(other))) {
      const logged = packetsIn(await this.storage.read(`${SYMBOLS_FOLDER}/${name}`)).filter(
        (packet) => poolNameOf(packet) === name,
      );
      if (logged.length === 0 || this.has(keyOf(logged[0])))
        await this.storage.remove(`${SYMBOLS_FOLDER}/${name}`);
      else {
        const pool = this.poolFor(logged[0]);
        pool.recount(logged);
        this.afterSymbolsAdded(pool);
      }
    }
    return gone.length;
  }

  /** Why packets are not becoming blocks, if they are not. */
  get problem(): AldisError | null {
    return this.storageProblem ?? this.undecodable.values().next().value ?? null;
  }

  has(key: BlockKey): boolean {
    return this.stored.has(key);
  }

  /** From 0 to 1, which only a whole block reaches. */
  fractionHeld(key: BlockKey): number {
    return this.has(key) ? 1 : Math.max(0, ...(this.pools.get(key) ?? []).map((pool) => pool.fractionHeld));
  }

  /** Null when no packet of this size has arrived for the block. */
  symbolsNeeded(key: BlockKey, symbolSize: number): number | null {
    return this.pools.get(key)?.find((pool) => pool.symbolSize === symbolSize)?.symbolsNeeded ?? null;
  }

  /** Returns whether the packet held a new symbol that was kept. */
  add(packet: Packet, bytes: Uint8Array): boolean {
    if (this.storageProblem && this.unflushedBytes > FLUSH_AFTER_BYTES) return false;
    const pool = this.poolFor(packet);
    if (pool.latePackets) {
      if (pool.latePackets.length * bytes.length < MAX_LATE_BYTES)
        pool.latePackets.push(new Uint8Array(bytes));
      return false;
    }
    if (!pool.add(packet, bytes)) return false;
    this.unflushed.add(pool);
    this.unflushedBytes += bytes.length + RECORD_OVERHEAD;
    this.afterSymbolsAdded(pool);
    if (this.unflushedBytes > FLUSH_AFTER_BYTES) this.flushing ??= this.writeLogs();
    else this.flushLater();
    return true;
  }

  /** Whether the block has enough symbols, and only its decoding is left. */
  isDecoding(key: BlockKey): boolean {
    return this.pools.get(key)?.some((pool) => pool.symbolsNeeded === 0) ?? false;
  }

  /** Waits until at most `decodesLeft` decodes are running. Throws `problem`, if there is one. */
  async waitForDecodes(decodesLeft = 0): Promise<void> {
    while (this.decodes.size > decodesLeft) await Promise.race(this.decodes);
    if (this.problem) throw this.problem;
  }

  /** Appends the packets in memory to their pools' logs, for pools of at least this age. A failure becomes `problem`. */
  async flush(olderThanMs = 0): Promise<void> {
    await this.flushing;
    // The timer may have started another flush meanwhile. That one skips new pools, so a full flush cannot reuse it.
    if (olderThanMs === 0) await this.flushing;
    this.flushing ??= this.writeLogs(olderThanMs);
    await this.flushing;
  }

  async waitForDeletions(): Promise<void> {
    await Promise.all(this.deletions);
  }

  noteStored(key: BlockKey): void {
    this.stored.add(key);
    for (const pool of this.pools.get(key) ?? []) this.removePool(pool);
    this.updateQuota(key);
  }

  drop(key: BlockKey): void {
    if (this.stored.delete(key)) this.trackDeletion(this.store.delete(key));
    for (const pool of this.pools.get(key) ?? []) this.removePool(pool);
    this.quota.release(key);
  }

  warmUp(): void {
    this.decoders.warmUp();
  }

  /** Frees the decoding threads' memory. They start again when there is work. */
  async freeMemory(): Promise<void> {
    this.bufferPool.freeSpare();
    if (this.decodes.size === 0) await this.decoders.close();
  }

  async close(): Promise<void> {
    await this.flush();
    try {
      await this.waitForDecodes();
    } finally {
      await this.flush();
      await Promise.all([this.waitForDeletions(), this.decoders.close()]);
    }
  }

  /** A timed flush skips new pools. On a fast carrier they will decode in a moment, so writing them would be wasted. */
  private flushLater(): void {
    this.flushTimer ??= setTimeout(() => void this.flush(0.9 * FLUSH_AFTER_MS), FLUSH_AFTER_MS);
  }

  private async writeLogs(olderThanMs = 0): Promise<void> {
    if (this.storageProblem?.code === 'internal') return;
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    const skipped = [...this.unflushed].filter(
      (pool) => olderThanMs > 0 && Date.now() - pool.startedAt < olderThanMs,
    );
    const pools = [...this.unflushed].filter((pool) => !pool.latePackets && !skipped.includes(pool));
    this.unflushed = new Set(skipped);
    this.unflushedBytes = sum(skipped.map((pool) => pool.unwrittenBytes));
    if (skipped.length > 0) this.flushLater();
    const results = await Promise.allSettled(pools.map((pool) => pool.flush()));
    this.flushing = undefined;
    this.storageProblem = null;
    for (const [i, result] of results.entries()) {
      if (result.status === 'fulfilled' || !this.isLive(pools[i])) continue;
      this.storageProblem = toAldisError(result.reason, 'store progress in the inbox');
      this.unflushed.add(pools[i]);
      this.unflushedBytes += pools[i].unwrittenBytes;
    }
    this.startDecodes();
  }

  /** A file that cannot be deleted now is found again by the next refresh. */
  private trackDeletion(deletion: Promise<void>): void {
    const settled: Promise<unknown> = deletion.catch(recordIfBug).then(() => this.deletions.delete(settled));
    this.deletions.add(settled);
  }

  private poolFor(packet: Packet): SymbolPool {
    const key = keyOf(packet);
    const pools = this.pools.get(key) ?? [];
    const existing = pools.find((pool) => pool.symbolSize === packet.symbolSize && pool.kind === packet.kind);
    if (existing) return existing;
    if (pools.length >= MAX_POOLS_PER_BLOCK)
      this.removePool(pools.findLast((pool) => pool.symbolSize !== SHARED_SYMBOL_SIZE) ?? pools[0]);
    const pool = new SymbolPool(this.storage, this.bufferPool, packet);
    this.pools.set(key, [...(this.pools.get(key) ?? []), pool]);
    return pool;
  }

  private isLive(pool: SymbolPool): boolean {
    return this.pools.get(pool.key)?.includes(pool) ?? false;
  }

  private removePool(pool: SymbolPool): void {
    const others = (this.pools.get(pool.key) ?? []).filter((other) => other !== pool);
    if (others.length > 0) this.pools.set(pool.key, others);
    else this.pools.delete(pool.key);
    this.ready.delete(pool);
    this.undecodable.delete(pool);
    if (this.unflushed.delete(pool)) this.unflushedBytes -= pool.unwrittenBytes;
    this.trackDeletion(pool.delete());
    pool.release();
  }

  private updateQuota(key: BlockKey): void {
    if (this.events.isClaimed(key)) return;
    const bytes = this.has(key) ? lengthIn(key) : sum((this.pools.get(key) ?? []).map((pool) => pool.bytes));
    if (bytes > 0) this.quota.charge(key, bytes);
    else this.quota.release(key);
  }

  private afterSymbolsAdded(pool: SymbolPool): void {
    if (pool.symbolsNeeded === 0 && !this.undecodable.has(pool)) this.ready.add(pool);
    if (pool.isOversized) this.removePool(pool);
    this.updateQuota(pool.key);
    this.startDecodes();
  }

  private startDecodes(): void {
    for (const pool of this.ready) {
      if (this.storageProblem || this.decodes.size >= MAX_DECODES) return;
      this.ready.delete(pool);
      const decode = this.decode(pool).finally(() => {
        if (!this.isLive(pool)) pool.release();
        this.decodes.delete(decode);
        this.startDecodes();
      });
      this.decodes.add(decode);
    }
  }

  private async decode(pool: SymbolPool): Promise<void> {
    const late: Uint8Array[] = [];
    pool.latePackets = late;
    try {
      const result = await this.decoders.decode(pool);
      const isStored =
        result.outcome === 'stored' || (result.outcome === 'short' && (await this.store.has(pool.key)));
      if (!isStored && result.outcome === 'short') await pool.expectMore(result.symbolsNeeded);
      // A manifest is admitted before its pool is removed. Otherwise its next packets would start a new pool.
      if (result.outcome === 'manifest') await this.events.onDecoded(pool.key, result);
      pool.latePackets = null;
      const wasDropped = !this.isLive(pool);
      const isUnwanted = wasDropped && !this.has(pool.key) && !this.events.isClaimed(pool.key);
      if (isStored && isUnwanted) this.trackDeletion(this.store.delete(pool.key));
      else if (isStored) this.noteStored(pool.key);
      else if (result.outcome === 'short' && !wasDropped) this.unflushed.add(pool);
      else if (!wasDropped) this.removePool(pool);
      this.updateQuota(pool.key);
      if (result.outcome !== 'manifest')
        await this.events.onDecoded(pool.key, isStored ? { outcome: 'stored' } : result);
      if (wasDropped || this.has(pool.key) || (result.outcome !== 'short' && result.outcome !== 'wrong-hash'))
        return;
      for (const bytes of late) this.add(decodePacket(bytes) as Packet, bytes);
    } catch (error) {
      pool.latePackets = null;
      const problem = toAldisError(error, 'store progress in the inbox');
      if (!isBug(problem)) this.storageProblem = problem;
      if (!this.isLive(pool)) return;
      this.unflushed.add(pool);
      if (isBug(problem)) this.undecodable.set(pool, problem);
      else this.ready.add(pool);
    }
  }
}
