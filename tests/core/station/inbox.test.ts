import { describe, expect, test } from 'vitest';
import { sum } from '../../../core/bytes.ts';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import { decodePacket, encodePacket } from '../../../core/parcel/packet.ts';
import { UNCLAIMED_BLOCKS_LIMIT, UNCLAIMED_BYTES_LIMIT } from '../../../core/station/inbox/quota.ts';
import { hex, randomBytes, same } from '../../support/data.ts';
import { alice, asBlock, mallory, pack, packetsOf } from '../../support/parcels.ts';
import { HOMES } from '../../support/stations.ts';
import { LONG } from '../../support/tags.ts';

describe.each(HOMES)('the inbox on %s', (_name, newHome) => {
  test('progress counts useful symbols, survives a restart, and is gone once saved', async () => {
    const home = newHome();
    const content = randomBytes(300_000);
    const [data, manifest] = await pack({ content });
    const first = await home.open();
    await first.feed([...packetsOf(data, 0, 0.5), ...packetsOf(data, 0, 0.5), ...packetsOf(manifest)]);
    const share = ({ inbox }) => inbox.list().map(({ progress }) => progress.bytesHeld / progress.size)[0];
    expect(share(first)).toBeCloseTo(0.5, 1);
    await first.station.close();

    const second = await home.open();
    expect(share(second)).toBeCloseTo(0.5, 1);
    await second.feed(packetsOf(data, 3, 3.52));
    await second.save();
    expect(same(home.saved().content, content)).toBe(true);
    for (const folder of ['blocks', 'symbols', 'manifests'])
      expect(await second.storage.list(`inbox/${folder}`)).toEqual([]);
    expect(await second.station.history.read()).toMatchObject([{ direction: 'received', how: 'saved' }]);
  });

  test(
    'two transfers seen in turn both progress, and saving one keeps the blocks they share',
    LONG,
    async () => {
      const home = newHome();
      const shared = randomBytes(4_000_000);
      const parcels = [await pack({ a: shared, b: 'one' }), await pack({ a: shared, c: 'two' })];
      const { inbox, feed, save } = await home.open();
      for (const [from, to] of [
        [0, 0.5],
        [0.5, 1],
      ])
        for (const blocks of parcels) await feed(blocks.flatMap((block) => packetsOf(block, from, to)));
      expect(inbox.list().map((transfer) => transfer.isComplete)).toEqual([true, true]);
      await save();
      await save();
      expect(Object.keys(home.saved()).sort()).toEqual(['a', 'b', 'c']);
    },
  );

  test('a block that fails its hash is collected again, in the air or in storage', async () => {
    const home = newHome();
    const content = randomBytes(50_000);
    const [data, manifest] = await pack({ content });
    const { inbox, storage, feed, save } = await home.open();
    const [victim, ...rest] = packetsOf(data, 0, 2.2);
    const forged = encodePacket({ ...decodePacket(victim), symbols: randomBytes(1024, 9) });
    await feed([...packetsOf(manifest), forged, ...rest]);
    expect(inbox.counts['failed-blocks']).toBe(1);

    const [stored] = await storage.list('inbox/blocks');
    await storage.write(`inbox/blocks/${stored}`, randomBytes(data.length, 3));
    await expect(save()).rejects.toThrow('received again');
    expect(home.saved()).toEqual({});
    await feed(packetsOf(data));
    await save();
    expect(same(home.saved().content, content)).toBe(true);
  });

  test('a bad signature starts no transfer', async () => {
    const { station, feedAll } = await newHome().open();
    const [manifest] = await pack({ a: 'a' });
    await feedAll([asBlock('manifest', manifest.read().with(170, 0))]);
    expect(await station.inboxStatus()).toMatchObject({
      transfers: [],
      refusals: [{ code: 'bad-signature' }],
    });
  });

  test('a parcel from the wrong sender is kept, and not saved', async () => {
    const home = newHome();
    const { station, feedAll, save } = await home.open();
    await feedAll(await pack({ a: 'a' }));
    for (const policy of ['contacts', { fingerprint: fingerprintOf(mallory.publicKeys) }])
      await expect(save({ policy })).rejects.toMatchObject({ code: 'wrong-sender' });
    expect(home.saved()).toEqual({});
    await station.trust({ fingerprint: fingerprintOf(alice.publicKeys) }, 'Vault');
    await save({ policy: 'contacts' });
    expect(await station.keyring.contacts.list()).toMatchObject([{ name: 'Vault', canEncrypt: true }]);
  });

  test('salvage saves the files that verified blocks cover, lists the rest, and keeps the transfer', async () => {
    const home = newHome();
    const files = Object.fromEntries(
      Array.from({ length: 20 }, (_, i) => [`d/f${i}`, randomBytes(300_000, i)]),
    );
    const { inbox, feedAll, salvage } = await home.open();
    await feedAll((await pack(files)).toSpliced(2, 1));
    const { missing } = await salvage();
    const saved = Object.entries(home.saved());
    expect([...saved.map(([name]) => name), ...missing].sort()).toEqual(Object.keys(files).sort());
    expect(Math.min(missing.length, saved.length - 10)).toBeGreaterThan(0);
    for (const [name, bytes] of saved) expect(same(bytes, files[name])).toBe(true);
    expect(inbox.list()).toHaveLength(1);
  });

  test('a flood of made-up blocks stays within the quota and evicts no transfer', LONG, async () => {
    const home = newHome();
    const content = randomBytes(200_000);
    const [data, manifest] = await pack({ content });
    const { inbox, storage, feed, save } = await home.open();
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
    await inbox.collector.flush();
    const logs = await storage.list('inbox/symbols');
    expect(logs.length).toBeLessThanOrEqual(UNCLAIMED_BLOCKS_LIMIT + 1);
    expect(
      sum(await Promise.all(logs.map(async (name) => (await storage.stat(`inbox/symbols/${name}`)).size))),
    ).toBeLessThanOrEqual(UNCLAIMED_BYTES_LIMIT + data.length);
    await feed(packetsOf(data, 0.5, 1));
    await save();
    expect(same(home.saved().content, content)).toBe(true);
  });

  test('two copies that share a home pool their progress', async () => {
    const home = newHome();
    const [data, manifest] = await pack({ content: randomBytes(100_000) });
    const [one, other] = [await home.open(), await home.open()];
    await one.feed([...packetsOf(manifest), ...packetsOf(data, 0, 0.6)]);
    await one.inbox.collector.flush();
    await other.inbox.refresh();
    await other.feed(packetsOf(data, 0.6, 1));
    await one.inbox.refresh();
    await one.save();
    await other.inbox.refresh();
    expect(other.inbox.list()).toEqual([]);
    expect(Object.keys(home.saved())).toEqual(['content']);
  });
});
