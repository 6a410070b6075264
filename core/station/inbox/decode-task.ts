import type { Failure } from '../../errors.ts';
import { toFailure } from '../../failures.ts';
import { decodeManifest, type Manifest } from '../../parcel/manifest.ts';
import { checkedPacketsIn, packetsIn } from '../../parcel/packet-stream.ts';
import { rebuildBlock } from '../../parcel/rebuild.ts';
import type { TaskContext } from '../tasks.ts';
import { BlockStore } from './block-store.ts';

export interface DecodeRequest {
  /** The pool's packets in storage, if it has any, and those still in memory, as records. */
  logPath: string | null;
  unwritten: Uint8Array;
}

export type DecodeResult =
  | { outcome: 'stored' }
  | { outcome: 'manifest'; manifest: Manifest; bytes: Uint8Array }
  | { outcome: 'refused'; failure: Failure }
  | { outcome: 'short'; symbolsNeeded: number }
  | { outcome: 'wrong-hash' };

export async function decodePool(
  { logPath, unwritten }: DecodeRequest,
  { signal, storage }: TaskContext,
): Promise<DecodeResult> {
  const packets = [
    ...packetsIn(logPath ? await storage.read(logPath) : null),
    ...checkedPacketsIn(unwritten),
  ];
  if (packets.length === 0) return { outcome: 'short', symbolsNeeded: 1 };
  const rebuilt = rebuildBlock(packets, signal);
  if (rebuilt.outcome !== 'done') return rebuilt;
  if (packets[0].kind === 'data') {
    await new BlockStore(storage).write(rebuilt.ref, rebuilt.bytes);
    return { outcome: 'stored' };
  }
  try {
    return { outcome: 'manifest', manifest: decodeManifest(rebuilt.bytes), bytes: rebuilt.bytes };
  } catch (error) {
    return { outcome: 'refused', failure: toFailure(error) };
  }
}
