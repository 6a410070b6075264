import { RECORD_BYTES } from '../../../core/interop/dot/record.ts';
import { payloadCountFor } from '../../../core/interop/dot/wrapping.ts';
import { formatBytes } from '../../../core/text.ts';

export const FOREIGN_FORMATS = {
  frame: { name: 'DOT frame' },
  chain: { name: 'DOT chain' },
  nested: { name: 'DOT nested codes' },
  binary: { name: 'DOT binary code' },
  xor: { name: 'DOT XOR mode' },
  attestation: { name: 'DOT attestation' },
  chunks: { name: 'plain chunks' },
};

const LARGE_CHAIN_BYTES = 10e6;

/** A warning if the DOT chain for this much data would be over 10 MB, and otherwise null. */
export function largeChainWarning(dataBytes: number): string | null {
  const size = payloadCountFor(dataBytes) * RECORD_BYTES;
  return size > LARGE_CHAIN_BYTES
    ? `A chain is 9.6 times the size of its data: ${formatBytes(dataBytes)} becomes ${formatBytes(size)}. A frame is 1.06 times.`
    : null;
}
