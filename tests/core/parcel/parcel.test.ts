import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { concat, setUint } from '../../../core/bytes.ts';
import { crc32 } from '../../../core/crc32.ts';
import { AldisError } from '../../../core/errors.ts';
import { sign } from '../../../core/identity/identity.ts';
import { PacketCollection } from '../../../core/parcel/collection.ts';
import { Fountain } from '../../../core/parcel/fountain.ts';
import { blockListOf, decodeManifest, MANIFEST_LABEL } from '../../../core/parcel/manifest.ts';
import { compressPiece } from '../../../core/parcel/pack.ts';
import { decodePacket, encodePacket } from '../../../core/parcel/packet.ts';
import { encodeRecords, RecordScanner } from '../../../core/parcel/packet-stream.ts';
import { SignedIndex } from '../../../core/parcel/signed-index.ts';
import { SymbolRanges } from '../../../core/parcel/symbol-ranges.ts';
import { writeTar } from '../../../core/parcel/tar.ts';
import { unpackParcel } from '../../../core/parcel/unpack.ts';
import { compress, decompress } from '../../../core/parcel/zstd.ts';
import { shuffle } from '../../../core/random.ts';
import { collect } from '../../../core/streams.ts';
import { randomBytes, same } from '../../support/data.ts';
import {
  alice,
  entriesOf,
  mallory,
  manifestIn,
  pack,
  packetsOf,
  signBlocks,
  signTar,
  sourceOf,
  unpack,
} from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { lacks, workspace } from '../../support/workspace.ts';

const dataOf = (blocks) => blocks.filter(({ role }) => role === 'data');
const big = randomBytes(12_000_000);

test.skipIf(lacks('zstd', 'tar'))('the joined blocks open with stock zstd and tar', async () => {
  const work = workspace();
  const longName = `${'長い名前'.repeat(15)}/${'x'.repeat(150)}`;
  const blocks = await pack({ 'big.bin': big, [longName]: 'text' });
  work.write('joined', concat(dataOf(blocks).map((block) => block.read())));
  execFileSync('sh', ['-c', 'zstd -d <joined | tar x'], {
    cwd: work.path(),
    env: { ...process.env, LC_ALL: 'C.UTF-8' },
  });
  expect(same(work.read('big.bin'), big)).toBe(true);
  expect(work.read(longName).toString()).toBe('text');
});

test('the same files give the same blocks, and an edit changes only those near it', async () => {
  const hashes = async (bytes, time) => dataOf(await pack({ file: bytes }, { time })).map(({ hash }) => hash);
  const before = await hashes(big, 1);
  expect(await hashes(big, 2)).toEqual(before);
  const after = await hashes(
    Buffer.concat([big.subarray(0, 6e6), Buffer.from('edit'), big.subarray(6e6)]),
    1,
  );
  expect(before.length).toBeGreaterThan(7);
  // The header that holds the size, the edit and the piece after it, and the padding at the end.
  expect(after.filter((hash) => !before.includes(hash)).length).toBeLessThanOrEqual(4);
});

test('pieces are 0.5 to 2 MiB, and the index says where each entry lies', async () => {
  const blocks = await pack({ a: big, b: 'second' });
  const index = await SignedIndex.read(manifestIn(blocks), sourceOf(blocks));
  expect(index.pieces.slice(0, -1).every(({ length }) => length >= 2 ** 19 && length <= 2 ** 21)).toBe(true);
  const stream = concat(await Promise.all(index.pieces.map((_, i) => index.piece(i))));
  const entries = [];
  for await (const record of index.records()) if (record.entry) entries.push(record.entry);
  expect(
    Buffer.from(stream.subarray(entries[1].offset, entries[1].offset + entries[1].size)).toString(),
  ).toBe('second');
});

test('a tiny parcel rides inside its manifest', async () => {
  const blocks = await pack({ secret: 'hunter2' });
  expect(blocks.map(({ role }) => role)).toEqual(['manifest']);
  expect((await unpack(blocks)).secret.toString()).toBe('hunter2');
});

test('a long block list travels in tables', () => {
  const data = Array.from({ length: 5000 }, (_, i) => randomBytes(8, i));
  const blocks = signBlocks(data, { streamSize: 1, entryCount: 1 });
  const manifest = manifestIn(blocks);
  expect(manifest.tables).toHaveLength(3);
  expect(blockListOf(manifest, sourceOf(blocks).read).data.map(({ hash }) => hash)).toEqual(
    dataOf(blocks).map(({ hash }) => hash),
  );
});

test('no byte of a manifest can change unnoticed', async () => {
  const bytes = (await pack({ secret: 'hunter2' }))[0].read();
  for (let i = 0; i < bytes.length; i++)
    expect(() => decodeManifest(bytes.with(i, bytes[i] ^ 1)), `byte ${i}`).toThrow(AldisError);
});

test.each([
  [145, 5, 2 ** 39, '64 GiB'],
  [150, 3, 1_000_001, '1,000,000 entries'],
  [153, 3, 2 ** 23, 'blocks'],
])('a signed claim past a limit is refused by name (offset %i)', async (offset, width, value, limit) => {
  const body = (await pack({ a: 'a' }))[0].read().slice(0, -64);
  setUint(body, offset, width, value);
  expect(() => decodeManifest(concat([body, sign(alice, MANIFEST_LABEL, body)]))).toThrow(limit);
});

test('packing can be cancelled while its last pieces are being compressed', async () => {
  const stop = new AbortController();
  const compressor = async (job) => {
    await new Promise((later) => setTimeout(later, 20));
    stop.abort();
    return compressPiece(job);
  };
  await expect(pack({ a: 'a' }, { signal: stop.signal, compressor })).rejects.toMatchObject({
    code: 'cancelled',
  });
});

test('unpacking stops at what the manifest declared', async () => {
  const tar = await collect(writeTar(entriesOf({ a: Buffer.alloc(100_000), b: 'b' })));
  await expect(unpack(await signTar(tar, 2, { streamSize: 2048 }))).rejects.toThrow('2048 bytes');
  await expect(unpack(await signTar(tar, 1))).rejects.toThrow('1 entries');
  await expect(unpack(await signTar(tar, 2, { joinedHash: '00'.repeat(32) }))).rejects.toThrow('SHA-256');
  await expect(decompress(await compress(new Uint8Array(50_000_000), 1))).rejects.toThrow('limit is 2 MiB');
});

test('an encrypted parcel shows no names, opens for its recipients only, and cannot be re-signed', async () => {
  const content = Buffer.concat([big.subarray(0, 2_500_000), Buffer.alloc(3e6)]);
  const blocks = await pack({ 'secret-name': content }, { encryption: { recipients: [mallory.publicKeys] } });
  const manifest = manifestIn(blocks);
  expect(manifest.indexBlockCount).toBe(0);
  expect(blocks.some((block) => Buffer.from(block.read()).includes('secret-name'))).toBe(false);
  expect(same((await unpack(blocks, { identities: [mallory] }))['secret-name'], content)).toBe(true);
  await expect(unpack(blocks, { identities: [alice] })).rejects.toThrow('someone else');
  const { streamSize, entryCount } = manifest;
  const resigned = signBlocks(
    dataOf(blocks).map((block) => block.read()),
    { streamSize, entryCount, encrypted: true },
    mallory,
  );
  await expect(unpack(resigned, { identities: [mallory] })).rejects.toThrow(
    'other than the one who encrypted it',
  );
});

test('a fountain delivers through any loss, order, duplicates and damage', async () => {
  const scenario = fc.record({
    size: fc.integer({ min: 0, max: 60_000 }),
    loss: fc.double({ min: 0, max: 0.6, noNaN: true }),
    symbolsPerPacket: fc.integer({ min: 1, max: 24 }),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(scenario, async ({ size, loss, symbolsPerPacket, seed }) => {
      const random = seededRandom(seed);
      const content = randomBytes(size, seed);
      const fountain = new Fountain(await pack({ content }, { time: 1 }), random);
      const sent = Array.from(
        { length: Math.ceil((2 * size) / 64 / symbolsPerPacket / (1 - loss)) + 500 },
        () => fountain.next({ symbolsPerPacket, packetsPerSecond: 10 }),
      );
      const damage = (packet) =>
        packet.with(Math.floor(random() * packet.length), Math.floor(random() * 256));
      const arrived = sent
        .filter(() => random() >= loss)
        .flatMap((packet) =>
          random() < 0.1 ? [damage(packet)] : random() < 0.2 ? [packet, packet] : [packet],
        );
      const collection = new PacketCollection();
      for (const packet of shuffle(arrived, random)) collection.add(packet);
      return same((await unpack([], {}, collection.manifests()[0], collection)).content, content);
    }),
    { seed: 2, numRuns: 60 },
  );
});

/** As far as a fountain can tell. */
function parcelOf(mebibytes) {
  const data = randomBytes(2 ** 20);
  const reads = { count: 0 };
  const blockOf = (role, length, i) => ({
    role,
    length,
    hash: i.toString(16).padStart(16, '0').padEnd(64, '0'),
    read: () => ++reads.count && data.subarray(0, length),
  });
  const blocks = Array.from({ length: mebibytes }, (_, i) => blockOf('data', data.length, i + 2));
  return { reads, blocks: [blockOf('manifest', 300, 0), blockOf('table', 4000, 1), ...blocks] };
}

test(
  'a fountain of 100 MB encodes each block once, and spends little on its manifest and table',
  LONG,
  () => {
    const { blocks, reads } = parcelOf(96);
    const fountain = new Fountain(blocks);
    const packets = Array.from({ length: 20_000 }, () =>
      decodePacket(fountain.next({ symbolsPerPacket: 23, packetsPerSecond: 840 })),
    );
    expect(reads.count).toBe(blocks.length);
    expect(packets.filter(({ blockLength }) => blockLength < 5000).length).toBeLessThan(
      0.005 * packets.length,
    );
  },
);

test(
  'a restarted fountain sends fresh symbols, and every block of a large parcel gets its share',
  LONG,
  async () => {
    const { blocks } = parcelOf(140);
    const pace = { symbolsPerPacket: 1000, packetsPerSecond: 40 };
    const run = (count) => {
      const fountain = new Fountain(blocks);
      return Array.from({ length: count }, () => decodePacket(fountain.next(pace)));
    };
    const names = (packets) => packets.map(({ blockId, firstSymbolId }) => `${blockId} ${firstSymbolId}`);
    const first = run(400);
    expect(names(run(50)).filter((name) => names(first).includes(name))).toEqual([]);
    expect(new Set(first.map(({ blockId }) => blockId)).size).toBe(blocks.length);
  },
);

test('packets are told apart: foreign, damaged, from a newer version, over the limit', async () => {
  const [packet] = packetsOf((await pack({ a: 'a' }))[0]);
  expect(decodePacket(Buffer.from('https://example.org/a-long-enough-address'))).toBe('foreign');
  for (let i = 1; i < packet.length; i++) expect(decodePacket(packet.with(i, packet[i] ^ 4))).toBe('damaged');
  expect(decodePacket(encodePacket({ ...decodePacket(packet), blockLength: 16e6 }))).toBe('over-limit');
  const newer = packet.with(1, 0x21);
  setUint(newer, newer.length - 4, 4, crc32(newer.subarray(0, -4)));
  expect(decodePacket(newer)).toBe('newer-version');
});

test('the record scanner loses only the packets that damage touches, however the stream is cut', async () => {
  const packets = packetsOf((await pack({ a: randomBytes(20_000) }))[0]);
  const stream = encodeRecords(packets);
  fc.assert(
    fc.property(fc.nat(stream.length - 100), fc.integer({ min: 1, max: 3000 }), (at, chunk) => {
      const damaged = stream.slice().fill(0x41, at, at + 100);
      const scanner = new RecordScanner();
      const found = [];
      for (let i = 0; i < damaged.length; i += chunk)
        found.push(...scanner.scan(damaged.subarray(i, i + chunk), i + chunk >= damaged.length));
      return (
        found.length >= packets.length - 2 &&
        found.every((packet) => packets.some((other) => same(other, packet)))
      );
    }),
    { seed: 3 },
  );
});

test('symbol ranges count like a set', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(200), fc.integer({ min: 1, max: 30 }))), (runs) => {
      const ranges = new SymbolRanges();
      const set = new Set();
      return runs.every(([first, count]) => {
        const before = set.size;
        for (let i = 0; i < count; i++) set.add(first + i);
        return ranges.add(first, count) === set.size - before && ranges.size === set.size;
      });
    }),
    { seed: 4, numRuns: 500 },
  );
});

test('skipping an entry’s content, or part of it, does not disturb the next', async () => {
  const blocks = await pack({ a: 'skipped', b: 'read', c: randomBytes(3_000_000), d: 'read too' });
  const read = [];
  for await (const { path, content } of unpackParcel(manifestIn(blocks), sourceOf(blocks))) {
    if (path === 'c') for await (const _chunk of content) break;
    else if (path !== 'a') read.push(String(Buffer.from(await collect(content))));
  }
  expect(read).toEqual(['read', 'read too']);
});
