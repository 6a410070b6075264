import { RECORD_BYTES } from '../../../core/interop/dot/record.ts';
import { payloadCountFor } from '../../../core/interop/dot/wrapping.ts';
import { formatBytes } from '../../../core/text.ts';

export const FOREIGN_FORMATS = {
  frame: {
    name: 'DOT frame',
    about: 'A compact file under one BLS signature. Its key has to travel separately.',
  },
  chain: {
    name: 'DOT chain',
    about: 'A file of signed records, 9.6 times the size. It can also be hidden in a picture.',
  },
  nested: {
    name: 'DOT nested codes',
    about: 'Signed records over as many QR codes as it takes, read in any order.',
  },
  binary: { name: 'DOT binary code', about: 'Up to 299 bytes as signed records in one QR code.' },
  xor: {
    name: 'DOT XOR mode',
    about: 'Up to 299 bytes as signed records, mixed into a carrier that the receiver also has.',
  },
  attestation: {
    name: 'DOT attestation',
    about: 'One QR code that vouches for the file by its hash, and does not hold it.',
  },
  chunks: {
    name: 'plain chunks',
    about: 'Numbered QR codes in qr-chunker’s layout. Unsigned, with no checksum and no repair.',
  },
};

const LARGE_CHAIN_BYTES = 10e6;

/** Null unless the records for this much data are large enough to surprise. */
export function largeChainWarning(dataBytes: number): string | null {
  const size = payloadCountFor(dataBytes) * RECORD_BYTES;
  return size > LARGE_CHAIN_BYTES
    ? `A chain is 9.6 times the size of its data: ${formatBytes(dataBytes)} becomes ${formatBytes(size)}. A frame is 1.06 times.`
    : null;
}
