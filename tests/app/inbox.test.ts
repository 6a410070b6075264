import * as fs from 'node:fs';
import { packTar } from 'modern-tar';
import { expect, onTestFinished, test } from 'vitest';
import { UNCLAIMED_BLOCKS_LIMIT, UNCLAIMED_BYTES_LIMIT } from '../../app/main/inbox/quota.ts';
import { Station } from '../../app/main/station.ts';
import { sum } from '../../core/bytes.ts';
import { decodePacket, encodePacket } from '../../core/parcel/packet.ts';
import { hex, randomBytes, same } from '../support/data.ts';
import { asBlock, pack, packetsOf, signTar } from '../support/parcels.ts';
import { LONG } from '../support/tags.ts';
import { filesUnder, workspace } from '../support/workspace.ts';

const ANYONE = { policy: 'anyone' };

function open(work) {
  const station = new Station(work.path('home'));
  onTestFinished(() => station.close());
  const { inbox, delivery } = station;
  async function feed(packets) {
    for (const packet of packets) inbox.accept(packet);
    await inbox.collector.settle();
  }
  const feedAll = (blocks) => feed(blocks.flatMap((block) => packetsOf(block)));
  return {
    station,
    inbox,
    delivery,
    feed,
    feedAll,
    save: () => delivery.save(inbox.list()[0], work.path('out'), ANYONE),
  };
}

test('progress counts useful symbols, survives a restart, and is gone once saved', async () => {
  const work = workspace();
  const content = randomBytes(300_000);
  const [data, manifest] = await pack({ content });
  const first = open(work);
  await first.feed([...packetsOf(data, 0, 0.5), ...packetsOf(data, 0, 0.5), ...packetsOf(manifest)]);
  const share = ({ inbox }) => inbox.status().transfers.map(({ bytesHeld, size }) => bytesHeld / size)[0];
  expect(share(first)).toBeCloseTo(0.5, 1);
  await first.station.close();

  const second = open(work);
  expect(share(second)).toBeCloseTo(0.5, 1);
  await second.feed(packetsOf(data, 3, 3.52));
  await second.save();
  expect(same(work.read('out/content'), content)).toBe(true);
  expect(filesUnder(work.path('home/inbox'))).toEqual([]);
});

test('two transfers seen in turn both progress, and saving one keeps the blocks they share', async () => {
  const work = workspace();
  const shared = randomBytes(4_000_000);
  const parcels = [await pack({ a: shared, b: 'one' }), await pack({ a: shared, b: 'two' })];
  const { inbox, feed, save } = open(work);
  for (const [from, to] of [
    [0, 0.5],
    [0.5, 1],
  ])
    for (const blocks of parcels) await feed(blocks.flatMap((block) => packetsOf(block, from, to)));
  expect(inbox.list().map((transfer) => transfer.isComplete)).toEqual([true, true]);
  await save();
  const { notes } = await save();
  expect(filesUnder(work.path('out'))).toEqual(['a', 'b', 'b (2)']);
  expect(notes.join()).toMatch(/already there.*already exists/);
});

test('a block that fails its hash is collected again, in the air or on the disk', async () => {
  const work = workspace();
  const content = randomBytes(50_000);
  const [data, manifest] = await pack({ content });
  const { inbox, feed, save } = open(work);
  const [victim, ...rest] = packetsOf(data, 0, 2.2);
  const forged = encodePacket({ ...decodePacket(victim), symbols: randomBytes(1024, 9) });
  await feed([...packetsOf(manifest), forged, ...rest]);
  expect(inbox.counts['failed-blocks']).toBe(1);

  const [stored] = filesUnder(work.path('home/inbox/blocks'));
  work.write(`home/inbox/blocks/${stored}`, randomBytes(data.length, 3));
  await expect(save()).rejects.toThrow('collected again');
  expect(filesUnder(work.path('out'))).toEqual([]);
  await feed(packetsOf(data));
  await save();
  expect(same(work.read('out/content'), content)).toBe(true);
});

test('a bad signature starts no transfer', async () => {
  const { inbox, feedAll } = open(workspace());
  const [manifest] = await pack({ a: 'a' });
  await feedAll([asBlock('manifest', manifest.read().with(170, 0))]);
  expect(inbox.status()).toMatchObject({ transfers: [], refusals: [{ code: 'bad-signature' }] });
});

test('no entry is written outside the folder, through a link or otherwise', async () => {
  const work = workspace();
  work.write('outside/victim', 'untouched');
  const file = (name, mode = 0o644) => ({ header: { name, size: 4, mode }, body: 'evil' });
  const link = (name, linkname, type = 'symlink') => ({ header: { name, size: 0, type, linkname } });
  const entries = [
    file('../outside/victim'),
    file(work.path('outside/victim')),
    link('d/out', work.path('outside')),
    file('d/out/victim'),
    link('d/up', '../../outside'),
    link('d/here', '.'),
    link('d/chain', 'here/../..'),
    link('d/hard', work.path('outside/victim'), 'link'),
    link('top', 'outside'),
    { header: { name: 'd/device', size: 0, type: 'character-device' } },
    file('d/setuid', 0o6755),
    file('d/twice'),
    file('d/twice'),
    file('planted/victim'),
  ];
  fs.mkdirSync(work.path('out'));
  fs.symlinkSync(work.path('outside'), work.path('out/planted'));
  const { feedAll, save } = open(work);
  await feedAll(await signTar(await packTar(entries), entries.length));
  const { notes } = await save();

  expect(filesUnder(work.path('outside'))).toEqual(['victim']);
  expect(work.read('outside/victim').toString()).toBe('untouched');
  expect(fs.readdirSync(work.path('out')).sort()).toEqual(['d', 'planted', 'planted (2)']);
  expect(fs.readdirSync(work.path('out/d')).sort()).toEqual(['here', 'out', 'setuid', 'twice', 'twice (2)']);
  expect(fs.statSync(work.path('out/d/setuid')).mode & 0o7100).toBe(0o100);
  expect(notes.filter((note) => note.startsWith('Left out'))).toHaveLength(8);
});

test('salvage saves the files that verified blocks cover, lists the rest, and keeps the transfer', async () => {
  const work = workspace();
  const files = Object.fromEntries(
    Array.from({ length: 20 }, (_, i) => [`d/f${i}`, randomBytes(300_000, i)]),
  );
  const blocks = await pack(files);
  const { inbox, delivery, feedAll } = open(work);
  await feedAll(blocks.toSpliced(2, 1));
  const { missing } = await delivery.salvage(inbox.list()[0], work.path('out'), ANYONE);
  const saved = filesUnder(work.path('out'));
  expect([...saved, ...missing].sort()).toEqual(Object.keys(files).sort());
  expect(Math.min(missing.length, saved.length - 10)).toBeGreaterThan(0);
  for (const name of saved) expect(same(work.read(`out/${name}`), files[name])).toBe(true);
  expect(inbox.list()).toHaveLength(1);
});

test('a flood of made-up blocks stays within the quota and evicts no transfer', LONG, async () => {
  const work = workspace();
  const content = randomBytes(200_000);
  const [data, manifest] = await pack({ content });
  const { inbox, feed, save } = open(work);
  await feed([...packetsOf(manifest), ...packetsOf(data, 0, 0.5)]);
  const junk = (i, symbols) =>
    encodePacket({
      kind: 'data',
      symbolSize: 64,
      blockId: hex(randomBytes(8, i)),
      blockLength: 2e6,
      firstSymbolId: 0,
      symbols,
    });
  const large = randomBytes(64_000);
  const large2 = (i) => encodePacket({ ...decodePacket(junk(i, large)), firstSymbolId: 1000 });
  for (let i = 0; i < 20_000; i++) inbox.accept(junk(i, large.subarray(0, 64)));
  for (let i = 0; i < 3000; i++) for (const packet of [junk(-i, large), large2(-i)]) inbox.accept(packet);
  inbox.collector.flush();
  const logs = filesUnder(work.path('home/inbox/symbols'));
  expect(logs.length).toBeLessThanOrEqual(UNCLAIMED_BLOCKS_LIMIT + 1);
  expect(
    sum(logs.map((name) => fs.statSync(work.path('home/inbox/symbols', name)).size)),
  ).toBeLessThanOrEqual(UNCLAIMED_BYTES_LIMIT + data.length);
  await feed(packetsOf(data, 0.5, 1));
  await save();
  expect(same(work.read('out/content'), content)).toBe(true);
});

test('two copies that share a home pool their progress', async () => {
  const work = workspace();
  const [data, manifest] = await pack({ content: randomBytes(100_000) });
  const [one, other] = [open(work), open(work)];
  await one.feed([...packetsOf(manifest), ...packetsOf(data, 0, 0.6)]);
  one.inbox.collector.flush();
  other.inbox.refresh();
  await other.feed(packetsOf(data, 0.6, 1));
  one.inbox.refresh();
  await one.save();
  other.inbox.refresh();
  expect(other.inbox.list()).toEqual([]);
  expect(filesUnder(work.path('out'))).toEqual(['content']);
});
