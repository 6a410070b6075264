import * as fs from 'node:fs';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { DiskStation } from '../../../../app/main/system/disk-station.ts';
import { Saver } from '../../../../app/main/system/saving/saver.ts';
import { planPacketFile, writeBatch } from '../../../../core/parcel/packet-file.ts';
import { packetsIn } from '../../../../core/parcel/packet-stream.ts';
import { rebuildBlock } from '../../../../core/parcel/rebuild.ts';
import { randomBytes, same } from '../../../support/data.ts';
import { manifestIn, pack } from '../../../support/parcels.ts';
import { LONG } from '../../../support/tags.ts';
import { filesUnder, workspace } from '../../../support/workspace.ts';

let [content, blocks] = [];
beforeAll(async () => {
  content = randomBytes(68_000_000);
  blocks = await pack({ large: content });
});

async function arriving() {
  const work = workspace();
  const station = new DiskStation(work.path('home'));
  const inbox = await station.openInbox();
  const saver = new Saver(station, work.path('out'), 'anyone');
  onTestFinished(() => saver.close().then(() => station.close()));
  const transfer = await inbox.acceptManifest(manifestIn(blocks), blocks.at(-1).read());
  const feed = async (some) => {
    for (const block of some) await inbox.acceptBlock(block, block.read());
  };
  const data = blocks.filter(({ role }) => role === 'data');
  await feed([...blocks.filter(({ role }) => role === 'table'), ...data.slice(0, 3)]);
  saver.unpackEarly(transfer);
  await expect.poll(() => filesUnder(work.path('home/inbox/staging')).length).toBe(1);
  expect(work.exists('out')).toBe(false);
  return { work, saver, rest: data.slice(3), feed, save: () => saver.save(transfer, { policy: 'anyone' }) };
}

test('a large parcel is unpacked out of sight as it arrives, and saved once it is whole', LONG, async () => {
  const { work, rest, feed, save } = await arriving();
  await feed(rest);
  expect(await save()).toMatchObject({ entryCount: 1, paths: [work.path('out/large')] });
  expect([same(work.read('out/large'), content), filesUnder(work.path('home/inbox'))]).toEqual([true, []]);
});

test('a block that is damaged on the disk stops it, and what is abandoned leaves nothing', LONG, async () => {
  const { work, rest, feed, save } = await arriving();
  await feed(rest.slice(1));
  fs.writeFileSync(
    work.path(`home/inbox/blocks/${rest[0].hash.slice(0, 16)}-${rest[0].length}`),
    randomBytes(rest[0].length, 9),
  );
  await expect(save()).rejects.toMatchObject({ code: 'incomplete' });
  expect([filesUnder(work.path('out')), filesUnder(work.path('home/inbox/staging'))]).toEqual([[], []]);

  const other = await arriving();
  await other.saver.close();
  expect([other.work.exists('out'), filesUnder(other.work.path('home/inbox/staging'))]).toEqual([false, []]);
});

test(
  'a large file has large symbols and survives a damaged tenth, and a small one pools with paper',
  LONG,
  async () => {
    const [batch] = planPacketFile(blocks);
    const records = new Uint8Array(batch.bytes).fill(7);
    writeBatch(blocks, batch, records, () => undefined);
    const packets = packetsIn(records.fill(0, 0.3 * records.length, 0.4 * records.length));
    for (const { block } of batch.parts) {
      const own = packets.filter(({ blockId }) => blocks[block].hash.startsWith(blockId));
      expect([rebuildBlock(own).outcome, own[0].symbolSize]).toEqual([
        'done',
        blocks[block].role === 'manifest' ? 64 : 1408,
      ]);
    }
    const small = planPacketFile(await pack({ small: randomBytes(600_000) }));
    expect(new Set(small.flatMap(({ parts }) => parts.map(({ symbolSize }) => symbolSize)))).toEqual(
      new Set([64]),
    );
  },
);
