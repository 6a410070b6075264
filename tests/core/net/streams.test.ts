import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { bulletinTopicOf, MAX_RECENT, readBulletin, signBulletin } from '../../../core/net/bulletin.ts';
import { encodeBulletin, MIN_MTU } from '../../../core/net/datagram.ts';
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
const states = (known) => async (id) => known[Number(id)] ?? 'absent';

test('a bulletin fits the smallest MTU, and no change to it passes for genuine', fuzzOptions, async () => {
  const signed = signBulletin(bulletin(500), alice);
  expect(encodeBulletin(signed).length).toBeLessThanOrEqual(MIN_MTU - 48);
  expect([readBulletin(signed), readBulletin(signed).isGenuine()]).toMatchObject([bulletin(500), true]);
  await fuzz(
    100,
    (random) => {
      const changed = mutate(signed, random, 110);
      const isGenuine = readBulletin(changed)?.isGenuine() ?? false;
      expect(isGenuine).toBe(Buffer.from(changed).equals(signed));
      return isGenuine;
    },
    { isTamperEvident: true },
  );
});

test('a gap is reported once, as a range, and only when the sender has moved on', async () => {
  const tally = StreamTally.fresh('signer', 'stream', 0);
  tally.apply(bulletin(100, { isSending: true }), 0);
  const known = { 90: 'handled', 98: 'arriving' };
  expect(await tally.settle(states(known), 500)).toEqual([]);
  expect(await tally.settle(states(known), 3000)).toEqual([
    { from: 1, to: 89 },
    { from: 91, to: 97 },
  ]);

  const restarted = new StreamTally(structuredClone(tally.state), 0);
  restarted.apply(bulletin(100, { beat: 101, isSending: true }), 0);
  expect(await restarted.settle(states({ 98: 'handled' }), 9000)).toEqual([{ from: 99, to: 99 }]);
  restarted.apply(bulletin(200), 9000);
  expect(await restarted.settle(states({ 100: 'handled', 200: 'handled' }), 12_000)).toEqual([
    { from: 101, to: 199 },
  ]);
  expect(await restarted.settle(states({}), 20_000)).toEqual([]);
});

test('the next deadline is the end of a grace period, and then the start of a silence', () => {
  const tally = StreamTally.fresh('signer', 'stream', 0);
  tally.apply(bulletin(5), 1000);
  expect([1500, 3500, 12_000].map((now) => tally.nextDeadline(now))).toEqual([3000, 11_000, Infinity]);
});

test('a recording does not hide silence, and numbers that are given out again are counted again', async () => {
  const tally = StreamTally.fresh('signer', 'stream', 0);
  tally.apply(bulletin(5), 0);
  await tally.settle(async () => 'handled', 0);
  expect(
    [bulletin(5), bulletin(9, { run: 0 }), bulletin(1, { run: 2 })].map((each) => tally.isNewer(each)),
  ).toEqual([false, false, true]);
  expect([tally.silentSeconds(9000), tally.silentSeconds(11_000)]).toEqual([0, 11]);
  tally.apply(bulletin(3, { run: 2, isSending: true }), 11_000);
  tally.apply(bulletin(3, { run: 2, beat: 4 }), 11_000);
  expect(await tally.settle(states({}), 14_000)).toEqual([{ from: 3, to: 3 }]);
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
