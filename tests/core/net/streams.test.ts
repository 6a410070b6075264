import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { bulletinTopicOf, MAX_RECENT, readBulletin, signBulletin } from '../../../core/net/bulletin.ts';
import { encodeBulletin, MIN_MTU } from '../../../core/net/datagram.ts';
import { signerOfNotice, signNotice } from '../../../core/net/lead-in.ts';
import { Carousel } from '../../../core/net/schedule.ts';
import { StreamTally } from '../../../core/net/stream-tally.ts';
import { fuzz, fuzzOptions, mutate } from '../../support/fuzzing.ts';
import { alice } from '../../support/parcels.ts';

const idOf = (number) => String(number).padStart(24, '0');
const bulletin = (newest, rest = {}) => ({
  topic: bulletinTopicOf('alias logs'),
  stream: 'ab'.repeat(8),
  run: 1,
  beat: newest,
  secondsBetween: 1,
  newest,
  isSending: false,
  recent: Array.from({ length: Math.min(newest, MAX_RECENT) }, (_, i) => idOf(newest - i)),
  ...rest,
});
const fates = (known) => async (id) => known[Number(id)] ?? 'absent';

test('a bulletin fits the smallest MTU, and no change to it passes for genuine', fuzzOptions, async () => {
  const signed = signBulletin(bulletin(500), alice);
  expect(encodeBulletin(signed).length).toBeLessThanOrEqual(MIN_MTU - 48);
  expect([readBulletin(signed), readBulletin(signed).isGenuine()]).toMatchObject([bulletin(500), true]);
  await fuzz(100, (random) => {
    const changed = mutate(signed, random, 110);
    expect(readBulletin(changed)?.isGenuine() ?? false).toBe(Buffer.from(changed).equals(signed));
  });
});

test(
  'a lead-in’s notice holds for its own tag and name alone, and no change to it passes',
  fuzzOptions,
  async () => {
    const subject = { tag: 'ab'.repeat(8), name: 'alias logs' };
    const notice = signNotice(subject, alice);
    expect(signerOfNotice(notice, subject)).toEqual(alice.publicKeys);
    for (const other of [{ tag: 'ac'.repeat(8) }, { name: 'alias log' }])
      expect(signerOfNotice(notice, { ...subject, ...other })).toBe(null);
    await fuzz(100, (random) => {
      const changed = mutate(notice, random);
      expect(signerOfNotice(changed, subject) !== null).toBe(Buffer.from(changed).equals(notice));
    });
  },
);

test('a gap is reported once, as a range, and only when the sender has moved on', async () => {
  const tally = StreamTally.fresh('signer', 'stream', 0);
  tally.hear(bulletin(100, { isSending: true }), 0);
  const known = { 90: 'dealt-with', 98: 'arriving' };
  expect(await tally.settle(fates(known), 500)).toEqual([]);
  expect(await tally.settle(fates(known), 3000)).toEqual([
    { from: 1, to: 89 },
    { from: 91, to: 97 },
  ]);

  const restarted = new StreamTally(structuredClone(tally.state), 0);
  restarted.hear(bulletin(100, { beat: 101, isSending: true }), 0);
  expect(await restarted.settle(fates({ 98: 'dealt-with' }), 9000)).toEqual([{ from: 99, to: 99 }]);
  restarted.hear(bulletin(200), 9000);
  expect(await restarted.settle(fates({ 100: 'dealt-with', 200: 'dealt-with' }), 12_000)).toEqual([
    { from: 101, to: 199 },
  ]);
  expect(await restarted.settle(fates({}), 20_000)).toEqual([]);
});

test('a recording does not hide silence, and numbers that are given out again are counted again', async () => {
  const tally = StreamTally.fresh('signer', 'stream', 0);
  tally.hear(bulletin(5), 0);
  await tally.settle(async () => 'dealt-with', 0);
  expect(
    [bulletin(5), bulletin(9, { run: 0 }), bulletin(1, { run: 2 })].map((each) => tally.isNews(each)),
  ).toEqual([false, false, true]);
  expect([tally.silence(9000), tally.silence(11_000)]).toEqual([0, 11]);
  tally.hear(bulletin(3, { run: 2, isSending: true }), 11_000);
  tally.hear(bulletin(3, { run: 2, beat: 4 }), 11_000);
  expect(await tally.settle(fates({}), 14_000)).toEqual([{ from: 3, to: 3 }]);
});

test.each([1, 5, 12, 24, 100, 400, 1500])(
  'every pass over a block of %i symbols survives a fifth being lost',
  (symbols) => {
    const random = seededRandom(symbols);
    const carousel = new Carousel([symbols], [0], 0, random);
    for (let pass = 1; pass <= 200; pass++) {
      let arrived = 0;
      while (carousel.passes < pass)
        for (const { count } of carousel.take())
          for (let i = 0; i < count; i++) if (random() >= 0.2) arrived++;
      expect(arrived).toBeGreaterThan(symbols);
    }
  },
);
