import { expect, test } from 'vitest';
import { PLACE_COUNT, singleCodeArea } from '../../../core/face/screen-areas.ts';
import { blockIdOf } from '../../../core/parcel/block.ts';
import { Fountain } from '../../../core/parcel/fountain.ts';
import { decodePacket } from '../../../core/parcel/packet.ts';
import { bytesPerSecond } from '../../../core/screen/layout.ts';
import { randomBytes } from '../../support/data.ts';
import { faceLink } from '../../support/face-link.ts';
import { FULL_HD, layoutAt } from '../../support/filming.ts';
import { asBlock } from '../../support/parcels.ts';

const offered = (speed) => bytesPerSecond(layoutAt(speed));
const upTo = (speed) => Object.fromEntries(Array.from({ length: speed }, (_, i) => [i + 1, 1]));
const small = (count, role = 'data', from = 0) =>
  Array.from({ length: count }, (_, i) => asBlock(role, randomBytes(5000 + from + i)));

test.each([
  [1, upTo(1)],
  [2, upTo(2)],
  [3, { ...upTo(3), 4: 0.3 }],
  [4, { ...upTo(4), 5: 0.2 }],
  [5, { ...upTo(4), 5: 0.6 }],
])('it finds speed %i within 6 s', (speed, readFractions) => {
  const { controller, run } = faceLink({ readFractions });
  run(6);
  expect(controller.mode.speed).toBe(speed);
});

test('trying faster speeds again costs little, and finds one that has come to work unnoticed', () => {
  const world = { readFractions: upTo(2) };
  const { controller, run } = faceLink(world);
  run(6);
  expect(run(60)).toBeGreaterThan(0.9 * offered(2));
  world.readFractions = upTo(3);
  run(40);
  expect(controller.mode.speed).toBe(3);
});

test('it backs off when the light burns out, and comes back when that ends', () => {
  const world = { readFractions: upTo(4), clipped: 0 };
  const { controller, run } = faceLink(world);
  run(4);
  Object.assign(world, { readFractions: upTo(2), clipped: 0.8 });
  run(5);
  expect(controller.mode.speed).toBe(2);
  Object.assign(world, { readFractions: upTo(4), clipped: 0 });
  run(4);
  expect(controller.mode.speed).toBe(4);
});

test('the grid shrinks to what the camera sees, and grows again', () => {
  const world = { readFractions: upTo(3), left: 640 };
  const { controller, run } = faceLink(world);
  run(6);
  expect(controller.mode.area).toMatchObject({ left: 660, width: 1260, height: 1080 });
  world.left = 0;
  run(3);
  expect(controller.mode.area.width).toBe(1920);
});

test.each([0, 1, 2, 3])(
  'the reply settles in place %i if that is the one which the sender can see',
  (visiblePlace) => {
    const { controller, replyBuilder, run } = faceLink({ readFractions: upTo(3), visiblePlace });
    run(8);
    expect([replyBuilder.place, controller.mode.speed]).toEqual([visiblePlace, 3]);
  },
);

test('with any third of a screen out of view, a place for the reply is left whole', () => {
  for (const screen of [FULL_HD, { width: 1080, height: 1920 }]) {
    const places = Array.from({ length: PLACE_COUNT }, (_, turn) => singleCodeArea(turn, screen));
    for (const [start, length] of [
      ['left', 'width'],
      ['top', 'height'],
    ]) {
      expect(places.some((place) => place[start] >= screen[length] / 3)).toBe(true);
      expect(places.some((place) => place[start] + place[length] <= (2 * screen[length]) / 3)).toBe(true);
    }
  }
});

test.each(['isReplyHidden', 'isFrozen'])('when the reply %s, it sends everything at speed 2', (mishap) => {
  const world = { readFractions: upTo(4), holdings: { stage: 'collecting', percent: 0, wanted: [0] } };
  const { controller, run } = faceLink(world);
  run(4);
  expect([controller.mode.speed, controller.feedback.wanted]).toEqual([4, [0]]);
  world[mishap] = true;
  run(3);
  expect([controller.mode.speed, controller.feedback.wanted]).toEqual([2, null]);
  expect(run(3)).toBeGreaterThan(0.9 * offered(2));
});

test.each([3, 4.5, 6, 9])(
  'when replies stop after %d s of reading nothing, it fills the screen at speed 2',
  (seconds) => {
    const world = { readFractions: {} };
    const { run } = faceLink(world);
    run(seconds);
    Object.assign(world, { readFractions: upTo(2), isReplyHidden: true });
    run(3);
    expect(run(8)).toBeGreaterThan(0.9 * offered(2));
  },
);

test('when replies stop after only speed 1 was read, in part of the screen, that takes turns with speed 2', () => {
  const world = { readFractions: upTo(1), left: 700 };
  const { controller, run } = faceLink(world);
  run(14);
  const before = run(8);
  expect([controller.mode.speed, controller.mode.area.left > 600]).toEqual([1, true]);
  world.isReplyHidden = true;
  run(3);
  expect(run(8)).toBeGreaterThan(0.4 * before);
  Object.assign(world, { readFractions: { 2: 1 }, left: 0 });
  expect(run(8)).toBeGreaterThan(0.4 * offered(2));
});

test.each([
  ['wants nothing', (reply) => ({ ...reply, stage: 'verifying', percent: 100, wanted: [] })],
  ['wants what is not there', (reply) => ({ ...reply, stage: 'collecting', wanted: [9e6] })],
  ['wants one block for ever', (reply) => ({ ...reply, stage: 'collecting', wanted: [0] })],
  [
    'praises a speed that gives nothing',
    (reply, { layout }) => ({
      ...reply,
      report: {
        ...layout,
        seconds: 5,
        bytesPerSecond: layout.speed === 3 ? 1e7 : 1e5,
        cameraFps: 30,
        pixelsPerModule: 9,
      },
    }),
  ],
])('a forger who %s only slows the transfer', (_, forge) => {
  const blocks = [...small(8), asBlock('manifest', randomBytes(300))];
  const missing = new Map(blocks.map((block) => [blockIdOf(block), block.length]));
  const world = { readFractions: upTo(2) };
  const link = faceLink(world, {
    blocks,
    symbols: 700,
    onPacket: ({ blockId, symbols }) => missing.set(blockId, missing.get(blockId) - symbols.length),
  });
  world.forge = (reply) => forge({ ...reply, sending: 'abababab' }, link.controller.mode);
  link.run(2);
  for (const block of blocks) missing.set(blockIdOf(block), block.length);
  link.run(25);
  expect(Math.max(...missing.values())).toBeGreaterThan(0);
  link.run(12);
  expect(Math.max(...missing.values())).toBeLessThanOrEqual(0);
});

test('a fountain keeps to the blocks that are wanted, shares evenly with one that joins, and goes back to all', () => {
  const [data, index, table] = [small(3), small(1, 'index', 10), small(1, 'table', 20)];
  const fountain = new Fountain([
    data[0],
    ...index,
    data[1],
    data[0],
    data[2],
    ...table,
    asBlock('manifest', randomBytes(300)),
  ]);
  function sent(places) {
    fountain.keepTo(places);
    const pace = { symbolsPerPacket: 4, packetsPerSecond: 30 };
    return Array.from({ length: 400 }, () => decodePacket(fountain.next(pace)).blockId);
  }
  expect(new Set(sent([1, 3]))).toEqual(new Set([index[0], data[1]].map(blockIdOf)));
  expect(sent([3, 4]).filter((id) => id === blockIdOf(data[2])).length).toBeCloseTo(200, -1);
  expect(new Set(sent(null)).size).toBe(6);
});

test('spells of sending everything go on where the last one stopped', () => {
  const fountain = new Fountain([...small(60), asBlock('manifest', randomBytes(300))]);
  const seen = new Set();
  for (let turn = 0; turn < 8; turn++) {
    fountain.keepTo(turn % 2 ? [0] : null);
    for (let i = 0; i < 20; i++)
      seen.add(decodePacket(fountain.next({ symbolsPerPacket: 6, packetsPerSecond: 8 })).blockId);
  }
  expect(seen.size).toBe(61);
});
