import { sum } from '../../../../../core/bytes.ts';
import { DATA_HEADER_BYTES } from '../../../../../core/net/datagram.ts';
import type { SymbolRun } from '../../../../../core/net/schedule.ts';
import type { SendableBlock } from '../../../../../core/parcel/block.ts';
import { BlockSender } from '../../../../../core/parcel/block-sender.ts';
import { PACKET_OVERHEAD } from '../../../../../core/parcel/packet.ts';
import { openSpool, type Spool } from '../../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../../core/station/tasks.ts';

/** Enough for the carousel's batch, and for the blocks that receivers are still repairing. */
const SENDERS_KEPT = 40;

const spools = new Map<string, SendableBlock[]>();
/** Least recently used first. */
const senders = new Map<string, BlockSender>();

/** The blocks in the order in which reports number them: the tables, the index, then the data. */
export function numberedBlocks(blocks: readonly SendableBlock[]): SendableBlock[] {
  return (['table', 'index', 'data'] as const).flatMap((role) =>
    blocks.filter((block) => block.role === role),
  );
}

export function datagramBytes(symbolSize: number): number {
  return DATA_HEADER_BYTES + PACKET_OVERHEAD + symbolSize;
}

function senderFor(spool: Spool, block: SendableBlock, symbolSize: number): BlockSender {
  const key = `${spool.folder} ${block.hash} ${symbolSize}`;
  const sender = senders.get(key) ?? new BlockSender(block, symbolSize);
  senders.delete(key);
  senders.set(key, sender);
  const [oldest] = senders.keys();
  if (senders.size > SENDERS_KEPT) senders.delete(oldest);
  return sender;
}

function forget(folder: string): void {
  spools.delete(folder);
  for (const key of senders.keys()) if (key.startsWith(`${folder} `)) senders.delete(key);
}

export interface DatagramRequest {
  spool: Spool;
  runs: SymbolRun[];
  symbolSize: number;
  /** How much more repair a block is likely to need, once it needs any, as a fraction of the block. */
  extraRepairFraction: number;
  /** The folders of all the spools that are still being sent. Any other spool is dropped from the cache. */
  foldersInUse: string[];
}

/** Makes datagrams, joined end to end, with room left for their headers. The runs are interleaved. */
export async function makeDatagrams(
  { spool, runs, symbolSize, extraRepairFraction, foldersInUse }: DatagramRequest,
  { storage }: TaskContext,
): Promise<Uint8Array> {
  const blocks = spools.get(spool.folder) ?? numberedBlocks(await openSpool(storage, spool));
  spools.set(spool.folder, blocks);
  for (const folder of spools.keys()) if (!foldersInUse.includes(folder)) forget(folder);
  const size = datagramBytes(symbolSize);
  const datagrams = new Uint8Array(size * sum(runs.map((run) => run.count)));
  const active = runs.map((run) => ({ ...run, sender: senderFor(spool, blocks[run.block], symbolSize) }));
  for (const { sender, firstSymbolId, count } of active)
    if (firstSymbolId >= sender.sourceSymbols)
      sender.prepareRepair(firstSymbolId, count, Math.ceil(extraRepairFraction * sender.sourceSymbols));
  for (let i = 0, at = 0; at < datagrams.length; i++) {
    for (const { sender, firstSymbolId, count } of active) {
      if (i >= count) continue;
      sender.writePacket(datagrams.subarray(at + DATA_HEADER_BYTES, at + size), firstSymbolId + i);
      at += size;
    }
  }
  return datagrams;
}
