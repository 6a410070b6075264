// Encodes, signs and verifies a parcel's manifest: docs/format.md, section 5.
import {
  concat,
  FieldReader,
  fromHex,
  fromUtf8,
  lengthPrefixed,
  startsWith,
  sum,
  toHex,
  uint,
  utf8,
} from '../bytes.ts';
import { AldisError } from '../errors.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../identity/identity.ts';
import { HASH_BYTES, sha256 } from '../sha256.ts';
import { type BlockRef, refOf } from './block.ts';
import * as limits from './limits.ts';

export const MANIFEST_LABEL = 'aldis-manifest-v1';
export const MAX_INLINE_BYTES = 1536;
/** Byte offsets of fields in an encoded manifest. */
export const MANIFEST_OFFSETS = { time: 6, signer: 12, joinedHash: 76 } as const;

const MAGIC = utf8('ALDM');
const VERSION = 1;
const ALIAS_OFFSET = 158;
const ENCRYPTED = 1;
const INLINE = 2;
const MAX_DIRECT_REFS = 64;
const REFS_PER_TABLE = 2048;
const REF_BYTES = 3 + HASH_BYTES;

export interface BlockList {
  data: BlockRef[];
  index: BlockRef[];
}

/** What the signer states about a parcel, apart from its blocks. */
export interface ParcelMetadata {
  /** Milliseconds since 1970, by the sender's clock. */
  time: number;
  /** The name that the sender gives a network offer, or empty. */
  alias: string;
  encrypted: boolean;
  /** The SHA-256 of the joined data blocks, in hex. */
  joinedHash: string;
  /** The length of the tar stream. */
  streamSize: number;
  entryCount: number;
}

export interface Manifest extends ParcelMetadata {
  signer: PublicKeys;
  /** The Merkle root of the data blocks' hashes, in hex. */
  root: string;
  joinedSize: number;
  dataBlockCount: number;
  indexBlockCount: number;
  /** A tiny parcel's only block. */
  inline: Uint8Array | null;
  /** The blocks; null when there are so many that `tables` hold their names. */
  blocks: BlockList | null;
  tables: BlockRef[];
}

/** As in RFC 6962, section 2.1, with the blocks' hashes as the leaves' data. */
export function merkleRoot(refs: readonly BlockRef[]): string {
  let level = refs.map((ref) => sha256(uint(0, 1), fromHex(ref.hash)));
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
      2 * i + 1 < below.length ? sha256(uint(1, 1), below[2 * i], below[2 * i + 1]) : below[2 * i],
    );
  }
  return toHex(level[0]);
}

function encodeRefs(refs: readonly BlockRef[]): Uint8Array {
  return concat(refs.flatMap((ref) => [uint(ref.length, 3), fromHex(ref.hash)]));
}

function readRefs(reader: FieldReader, count: number): BlockRef[] {
  return Array.from({ length: count }, () => {
    const length = reader.uint(3, 'block length');
    if (length === 0 || length > limits.MAX_BLOCK_BYTES) reader.fail(`it names a block of ${length} bytes`);
    return { length, hash: toHex(reader.bytes(HASH_BYTES, 'block hash')) };
  });
}

/** Signs a manifest. `tables` are further blocks that must travel with it. */
export function encodeManifest(
  facts: ParcelMetadata,
  blocks: BlockList,
  inline: Uint8Array | null,
  identity: Identity,
): { manifest: Uint8Array; tables: Uint8Array[] } {
  const refs = [...blocks.data, ...blocks.index];
  const tables: Uint8Array[] = [];
  for (let i = 0; refs.length > MAX_DIRECT_REFS && i < refs.length; i += REFS_PER_TABLE) {
    tables.push(encodeRefs(refs.slice(i, i + REFS_PER_TABLE)));
  }
  const body = concat([
    MAGIC,
    uint(VERSION, 1),
    uint((facts.encrypted ? ENCRYPTED : 0) | (inline ? INLINE : 0), 1),
    uint(facts.time, 6),
    encodePublicKeys(identity.publicKeys),
    fromHex(facts.joinedHash),
    fromHex(merkleRoot(blocks.data)),
    uint(sum(blocks.data.map((ref) => ref.length)), 5),
    uint(facts.streamSize, 5),
    uint(facts.entryCount, 3),
    uint(blocks.data.length, 3),
    uint(blocks.index.length, 2),
    lengthPrefixed(facts.alias, 1),
    inline ?? encodeRefs(tables.length > 0 ? tables.map(refOf) : refs),
  ]);
  return { manifest: concat([body, sign(identity, MANIFEST_LABEL, body)]), tables };
}

/** The same manifest, signed again at another time. */
export function redateManifest(bytes: Uint8Array, time: number, identity: Identity): Uint8Array {
  const body = Uint8Array.from(bytes.subarray(0, -SIGNATURE_BYTES));
  body.set(uint(time, 6), MANIFEST_OFFSETS.time);
  return concat([body, sign(identity, MANIFEST_LABEL, body)]);
}

/** Reads the alias without checking the signature. Use it only to skip manifests that are not wanted. */
export function unverifiedAliasIn(bytes: Uint8Array): string | null {
  const isKnownLayout = bytes[MAGIC.length] === VERSION && bytes.length > ALIAS_OFFSET;
  return isKnownLayout
    ? fromUtf8(bytes.subarray(ALIAS_OFFSET + 1, ALIAS_OFFSET + 1 + bytes[ALIAS_OFFSET]))
    : null;
}

/** Checks the signature, and then validates every field. */
export function decodeManifest(bytes: Uint8Array): Manifest {
  const body = bytes.subarray(0, Math.max(0, bytes.length - SIGNATURE_BYTES));
  const reader = new FieldReader(body, 'manifest');
  if (!startsWith(reader.bytes(MAGIC.length, 'magic'), MAGIC)) reader.fail('it does not start with ALDM');
  const version = reader.uint(1, 'version');
  const flags = reader.uint(1, 'flags');
  if (version !== VERSION || flags > (ENCRYPTED | INLINE)) {
    throw new AldisError(
      'malformed',
      `This transfer needs a newer Aldis (format ${version}, flags ${flags}).`,
    );
  }
  const time = reader.uint(6, 'time');
  const signer = readPublicKeys(reader);
  if (!verify(signer, MANIFEST_LABEL, body, bytes.subarray(body.length))) {
    throw new AldisError('bad-signature', 'The signature is not valid: the transfer was altered or forged.');
  }
  const manifest: Manifest = {
    time,
    signer,
    encrypted: (flags & ENCRYPTED) !== 0,
    joinedHash: toHex(reader.bytes(HASH_BYTES, 'joined hash')),
    root: toHex(reader.bytes(HASH_BYTES, 'Merkle root')),
    joinedSize: reader.uint(5, 'joined size'),
    streamSize: reader.uint(5, 'stream size'),
    entryCount: reader.uint(3, 'entry count'),
    dataBlockCount: reader.uint(3, 'block count'),
    indexBlockCount: reader.uint(2, 'index block count'),
    alias: reader.text(1, 'alias'),
    inline: null,
    blocks: null,
    tables: [],
  };
  checkLimits(manifest);

  const refCount = manifest.dataBlockCount + manifest.indexBlockCount;
  if (flags & INLINE) {
    manifest.inline = reader.bytes(manifest.joinedSize, 'inline block');
    manifest.blocks = checkedList(manifest, [refOf(manifest.inline)], reader);
  } else if (refCount <= MAX_DIRECT_REFS) {
    manifest.blocks = checkedList(manifest, readRefs(reader, refCount), reader);
  } else {
    manifest.tables = readRefs(reader, Math.ceil(refCount / REFS_PER_TABLE));
    if (sum(manifest.tables.map((ref) => ref.length)) !== refCount * REF_BYTES) {
      reader.fail('its tables do not fit its block count');
    }
  }
  reader.end();
  return manifest;
}

function checkLimits(manifest: Manifest): void {
  const { joinedSize, streamSize, entryCount, dataBlockCount, indexBlockCount } = manifest;
  const refuse = (claim: string, limit: string): never => {
    throw new AldisError('limit', `The transfer claims ${claim}, but ${limit}.`);
  };
  const size = Math.max(joinedSize, streamSize);
  if (size > limits.MAX_STREAM_BYTES) refuse(`${size} bytes`, limits.CONTENT_LIMIT_TEXT);
  if (entryCount > limits.MAX_ENTRIES) refuse(`${entryCount} entries`, limits.ENTRY_LIMIT_TEXT);
  if (dataBlockCount === 0 || dataBlockCount > limits.MAX_DATA_BLOCKS) {
    refuse(`${dataBlockCount} blocks`, `a transfer has 1 to ${limits.MAX_DATA_BLOCKS}`);
  }
  if (indexBlockCount > limits.MAX_INDEX_BLOCKS) {
    refuse(`${indexBlockCount} index blocks`, `a transfer has at most ${limits.MAX_INDEX_BLOCKS}`);
  }
}

function checkedList(manifest: Manifest, refs: BlockRef[], reader: FieldReader): BlockList {
  const data = refs.slice(0, manifest.dataBlockCount);
  if (refs.length !== manifest.dataBlockCount + manifest.indexBlockCount)
    reader.fail('its block count is wrong');
  if (sum(data.map((ref) => ref.length)) !== manifest.joinedSize)
    reader.fail('its blocks do not add up to its size');
  if (merkleRoot(data) !== manifest.root) reader.fail('its Merkle root is not that of its blocks');
  return { data, index: refs.slice(manifest.dataBlockCount) };
}

/** The manifest's blocks. `readTable` must return bytes that it has checked against the hash. */
export function blockListOf(manifest: Manifest, readTable: (ref: BlockRef) => Uint8Array): BlockList {
  if (manifest.blocks) return manifest.blocks;
  const reader = new FieldReader(concat(manifest.tables.map(readTable)), 'block table');
  return checkedList(manifest, readRefs(reader, manifest.dataBlockCount + manifest.indexBlockCount), reader);
}

/** A parcel's id. It depends on the signer and the data blocks, so signing again at another time does not change it. */
export function parcelIdOf(manifest: Manifest): string {
  return toHex(sha256(encodePublicKeys(manifest.signer), fromHex(manifest.root))).slice(0, 24);
}
