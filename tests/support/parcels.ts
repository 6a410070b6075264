import '../../app/main/system/runtime.ts';
import { concat, toHex } from '../../core/bytes.ts';
import { createIdentity } from '../../core/identity/identity.ts';
import { refOf } from '../../core/parcel/block.ts';
import { BlockSender } from '../../core/parcel/block-sender.ts';
import { entryFromBytes } from '../../core/parcel/entry.ts';
import { decodeManifest, encodeManifest } from '../../core/parcel/manifest.ts';
import { packParcel } from '../../core/parcel/pack.ts';
import { encodeRecords } from '../../core/parcel/packet-stream.ts';
import { unpackParcel } from '../../core/parcel/unpack.ts';
import { compress } from '../../core/parcel/zstd.ts';
import { sha256 } from '../../core/sha256.ts';
import { collect } from '../../core/streams.ts';

export const alice = createIdentity(new Uint8Array(32).fill(1));
export const mallory = createIdentity(new Uint8Array(32).fill(2));

export const entriesOf = (files) =>
  Object.entries(files).map(([path, bytes]) => entryFromBytes(path, Buffer.from(bytes)));
export const pack = (files, options = {}) => packParcel(entriesOf(files), { identity: alice, ...options });
export const manifestIn = (blocks) => decodeManifest(blocks.at(-1).read());
export const asBlock = (role, bytes) => ({ role, ...refOf(bytes), read: () => bytes });
export const sourceOf = (blocks) => ({
  read: ({ hash }) => blocks.find((block) => block.hash === hash)?.read() ?? null,
});

export async function unpack(blocks, secrets?, manifest = manifestIn(blocks), source = sourceOf(blocks)) {
  const files = {};
  for await (const entry of unpackParcel(manifest, source, secrets))
    files[entry.path] = Buffer.from(await collect(entry.content));
  return files;
}

/** A range of a block's packets. `from` and `to` are fractions of the number of packets that the block needs. */
export function packetsOf(block, from = 0, to = 1, symbolsPerPacket = 16) {
  const sender = new BlockSender(block, 64);
  const count = Math.ceil(sender.sourceSymbols / symbolsPerPacket);
  const first = Math.floor(from * count);
  return Array.from({ length: Math.floor(to * count) - first }, (_, i) =>
    sender.packet((first + i) * symbolsPerPacket, symbolsPerPacket),
  );
}

/** An .aldis file with just enough of each block, the manifest first. */
export const fileOf = (blocks) => encodeRecords(blocks.toReversed().flatMap((block) => packetsOf(block)));

/** Signs any blocks at all, as a hostile sender could. */
export function signBlocks(data, facts, identity = alice) {
  const joinedHash = toHex(sha256(concat(data)));
  const all = { time: 1, alias: '', encrypted: false, joinedHash, ...facts };
  const { manifest, tables } = encodeManifest(all, { data: data.map(refOf), index: [] }, null, identity);
  return [
    ...data.map((bytes) => asBlock('data', bytes)),
    ...tables.map((bytes) => asBlock('table', bytes)),
    asBlock('manifest', manifest),
  ];
}

export async function signTar(tar, entryCount, facts = {}) {
  return signBlocks([await compress(tar, 3)], { streamSize: tar.length, entryCount, ...facts });
}
