import type { Failure } from '../../../core/errors.ts';
import { decodeManifest, type Manifest } from '../../../core/parcel/manifest.ts';
import { packetsIn } from '../../../core/parcel/packet-stream.ts';
import { rebuildBlock } from '../../../core/parcel/rebuild.ts';
import { readIfPresent } from '../disk.ts';
import { toFailure } from '../failures.ts';
import type { TaskContext } from '../workers/protocol.ts';
import { BlockStore } from './block-store.ts';

export interface DecodeRequest {
  home: string;
  /** The pool's packets on disk, if it has any, and those still in memory, as records. */
  logPath: string | null;
  unwritten: Uint8Array;
}

export type Decoded =
  | { outcome: 'stored' }
  | { outcome: 'manifest'; manifest: Manifest; bytes: Uint8Array }
  | { outcome: 'refused'; failure: Failure }
  | { outcome: 'short'; symbolsNeeded: number }
  | { outcome: 'wrong-hash' };

export function decodePool({ home, logPath, unwritten }: DecodeRequest, { signal }: TaskContext): Decoded {
  const packets = [...packetsIn(logPath ? readIfPresent(logPath) : null), ...packetsIn(unwritten)];
  if (packets.length === 0) return { outcome: 'short', symbolsNeeded: 1 };
  const rebuilt = rebuildBlock(packets, signal);
  if (rebuilt.outcome !== 'done') return rebuilt;
  if (packets[0].kind === 'data') {
    new BlockStore(home).write(rebuilt.ref, rebuilt.bytes);
    return { outcome: 'stored' };
  }
  try {
    return { outcome: 'manifest', manifest: decodeManifest(rebuilt.bytes), bytes: rebuilt.bytes };
  } catch (error) {
    return { outcome: 'refused', failure: toFailure(error) };
  }
}
