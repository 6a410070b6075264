import { expect, test } from 'vitest';
import { concat, sum } from '../../core/bytes.ts';
import { sign } from '../../core/identity/identity.ts';
import { decodeKeyCard, encodeKeyCard } from '../../core/identity/key-text.ts';
import { refOf } from '../../core/parcel/block.ts';
import { PacketCollection } from '../../core/parcel/collection.ts';
import { blockListOf, decodeManifest, MANIFEST_LABEL } from '../../core/parcel/manifest.ts';
import { decodePacket, encodePacket } from '../../core/parcel/packet.ts';
import { decodeRecords } from '../../core/parcel/packet-stream.ts';
import { SignedIndex } from '../../core/parcel/signed-index.ts';
import { compress, decompress } from '../../core/parcel/zstd.ts';
import { hideInPixels, revealFromPixels } from '../../core/picture/hiding.ts';
import { hex, randomBytes } from '../support/data.ts';
import { fuzz, fuzzOptions, mutate, mutateUnderChecksum, pickFrom } from '../support/fuzzing.ts';
import { alice, fileOf, manifestIn, pack, packetsOf, unpack } from '../support/parcels.ts';

const files = { 'a.bin': randomBytes(3000), 'dir/遺言.txt': Buffer.from('my last will') };
const blocks = await pack(files, { time: 1 });
const large = await pack({ ...files, big: randomBytes(2_500_000) }, { time: 1, alias: 'name' });
const manifests = [blocks, large, await pack({ tiny: 'x' }, { time: 1 })].map((each) => each.at(-1).read());

test('a packet that is accepted encodes back to the same bytes', fuzzOptions, async () => {
  const packets = blocks.flatMap((block) => packetsOf(block, 0, 1, 2));
  await fuzz(20_000, (random) => {
    const bytes = mutateUnderChecksum(pickFrom(packets, random), random);
    const packet = decodePacket(bytes);
    if (typeof packet === 'string') return false;
    expect(hex(encodePacket(packet))).toBe(hex(bytes));
    return true;
  });
});

test('an altered manifest is never accepted', fuzzOptions, async () => {
  await fuzz(
    500,
    (random) => {
      const original = pickFrom(manifests, random);
      const bytes = mutate(original, random);
      decodeManifest(bytes);
      expect(hex(bytes)).toBe(hex(original));
      return true;
    },
    { isTamperEvident: true },
  );
});

test('a manifest that a hostile sender signed is refused or consistent', fuzzOptions, async () => {
  await fuzz(500, (random) => {
    const original = pickFrom(manifests, random);
    // The signer's keys stay, so that the fields behind the signature check are reached.
    const body = concat([original.subarray(0, 140), mutate(original.subarray(140, -64), random)]);
    const manifest = decodeManifest(concat([body, sign(alice, MANIFEST_LABEL, body)]));
    const { data } = blockListOf(manifest, () => new Uint8Array(0));
    expect(data.reduce((total, ref) => total + ref.length, 0)).toBe(manifest.joinedSize);
    return true;
  });
});

test('packets with good checksums and wrong contents never give wrong files', fuzzOptions, async () => {
  const packets = blocks.flatMap((block) => packetsOf(block, 0, 1.5, 4));
  await fuzz(300, async (random) => {
    const collection = new PacketCollection();
    for (const packet of packets)
      collection.add(random() < 0.1 ? mutateUnderChecksum(packet, random) : packet);
    const [manifest] = collection.manifests();
    if (manifest) expect(await unpack([], undefined, manifest, collection)).toEqual(files);
    return manifest;
  });
});

test('a damaged record stream yields only packets that were in it', fuzzOptions, async () => {
  const stream = fileOf(blocks);
  const originals = new Set(blocks.flatMap((block) => packetsOf(block)).map(hex));
  await fuzz(
    3000,
    (random) => {
      const found = decodeRecords(mutate(stream, random));
      expect(found.map(hex).filter((packet) => !originals.has(packet))).toEqual([]);
      return found.length === originals.size;
    },
    { isTamperEvident: true },
  );
});

test(
  'an index that a hostile sender signed is refused, or stays within its parcel',
  fuzzOptions,
  async () => {
    const data = large.filter(({ role }) => role === 'data').map((block) => block.read());
    const block = large.find(({ role }) => role === 'index').read();
    const records = await decompress(block);
    const manifest = manifestIn(large);
    await fuzz(1500, async (random) => {
      const damaged =
        random() < 0.2 ? mutate(block, random) : await compress(mutate(records, random, Infinity), 1);
      const hostile = { ...manifest, blocks: { data: manifest.blocks.data, index: [refOf(damaged)] } };
      const index = await SignedIndex.read(hostile, { read: () => damaged });
      const entries = [];
      for await (const { entry } of index.records()) if (entry) entries.push(entry);
      // Entries must not overlap or pass the end of the stream, so that a salvage reads each byte at most once.
      const ends = entries.map(({ offset, size }) => offset + size);
      expect(
        entries.filter(({ offset }, i) => offset < (ends[i - 1] ?? 0) || ends[i] > manifest.streamSize),
      ).toEqual([]);
      expect(entries.length).toBeLessThanOrEqual(manifest.entryCount);
      expect([index.pieces.length, sum(index.pieces.map(({ length }) => length))]).toEqual([
        data.length,
        manifest.streamSize,
      ]);
      return true;
    });
  },
);

test('an altered key card is refused or means the same', fuzzOptions, async () => {
  const card = encodeKeyCard(alice, 'Vault');
  await fuzz(
    2000,
    (random) => {
      const { keys, claimedName } = decodeKeyCard(Buffer.from(mutate(Buffer.from(card), random)).toString());
      expect([hex(keys.signing), hex(keys.encryption), claimedName]).toEqual([
        hex(alice.publicKeys.signing),
        hex(alice.publicKeys.encryption),
        'Vault',
      ]);
      return true;
    },
    { isTamperEvident: true },
  );
});

test('a damaged picture yields only packets that were hidden in it', fuzzOptions, async () => {
  const pixels = { width: 64, height: 64, channels: 4, data: new Uint8Array(randomBytes(64 * 64 * 4)) };
  hideInPixels(pixels, { kind: 'packets', bytes: fileOf(blocks.slice(-1)) });
  const originals = new Set(packetsOf(blocks.at(-1)).map(hex));
  await fuzz(1000, (random) => {
    const data = pixels.data.slice();
    data.set(mutate(data, random).subarray(0, data.length));
    const hidden = revealFromPixels({ ...pixels, data });
    const packets = hidden ? decodeRecords(hidden.bytes) : [];
    for (const packet of packets) expect(originals).toContain(hex(packet));
    return packets.length > 0;
  });
});
