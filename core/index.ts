// The library: `import { … } from 'aldis'`. docs/library.md introduces it, and examples/ shows it in use.

// Errors
export { AldisError, type CancelSignal, type ErrorCode } from './errors.ts';

// Identities
export { fingerprintOf, formatFingerprint } from './identity/fingerprint.ts';
export { createIdentity, type Identity, type PublicKeys } from './identity/identity.ts';

// DOT
export { type ChainReport, checkChain, createChain } from './interop/dot/chain.ts';
export { createFrame, type DotFrame, parseFrame, verifyFrame } from './interop/dot/frame.ts';
export { decodeNested, decodeXor, encodeBinary, encodeNested, encodeXor } from './interop/dot/qr-modes.ts';
export {
  attest,
  attestsTo,
  createRecord,
  type DotRecord,
  type DotSigner,
  dotSigner,
  parseRecord,
  splitRecords,
  verifyRecord,
} from './interop/dot/record.ts';
export { type Protocol, payloadsOf, type Unwrapped, unwrapData, wrapData } from './interop/dot/wrapping.ts';

// RaptorQ: whole objects
export { type FecLayout, RFC_LAYOUT } from './interop/fec/layout.ts';
export { type ByteSource, encodeObject, type FecOptions, FecReader, inMemory } from './interop/fec/object.ts';

// Parcels and packets
export type { BlockRef, SendableBlock } from './parcel/block.ts';
export { PacketCollection } from './parcel/collection.ts';
export type { Encryption, Secrets } from './parcel/encryption.ts';
export { type Entry, type EntryWithContent, entryFromBytes } from './parcel/entry.ts';
export { Fountain, type FountainPace } from './parcel/fountain.ts';
export { decodeManifest, type Manifest } from './parcel/manifest.ts';
export { type PackOptions, packParcel } from './parcel/pack.ts';
export { decodePacket, encodePacket, type Packet, type PacketFault } from './parcel/packet.ts';
export { type AsyncBlockSource, type BlockSource, unpackParcel } from './parcel/unpack.ts';

// RaptorQ: single blocks
export { BlockDecoder } from './raptorq/decoder.ts';
export { BlockEncoder } from './raptorq/encoder.ts';
