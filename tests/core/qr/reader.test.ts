import { expect, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { packetInCode } from '../../../core/codes.ts';
import { decodePacket } from '../../../core/parcel/packet.ts';
import { Advisor } from '../../../core/screen/advice.ts';
import { layoutFor } from '../../../core/screen/layout.ts';
import { SimulatedCamera } from '../../../core/screen/simulation/camera.ts';
import { liveScreen } from '../../../core/screen/simulation/live-screen.ts';
import { hex, randomBytes } from '../../support/data.ts';
import { pack } from '../../support/parcels.ts';
import { CodeReader, readWithZxing } from '../../support/reading.ts';
import { LONG } from '../../support/tags.ts';

const FULL_HD = { width: 1920, height: 1080 };
const blocks = await pack({ data: randomBytes(400_000) }, { time: 1 });
const { good, phone, laptop, poor } = CAMERA_PROFILES;

function filming(settings, speed) {
  const layout = layoutFor(speed, FULL_HD, { symbols: 1e6, isTiny: false });
  const camera = new SimulatedCamera(settings, liveScreen(blocks, layout, FULL_HD, seededRandom(1)));
  return { tiles: layout.columns * layout.rows, capture: (frame) => camera.capture(frame) };
}

test.each([
  ['good at speed 5', good, 5],
  ['good at speed 5, upside down', { ...good, roll: 181, readoutMs: 4 }, 5],
  ['a shaking phone at speed 5', { ...phone, startSeconds: 0.01 }, 5],
  ['a laptop at speed 3', { ...laptop, startSeconds: 0.008 }, 3],
  ['a poor camera at speed 1', poor, 1],
  ['a camera on its side, at a slant', { ...good, roll: 80, yaw: 20, fill: 0.5, startSeconds: 0.015 }, 3],
])('%s: most codes are read, and none wrongly', async (_name, settings, speed) => {
  const { tiles, capture } = filming(settings, speed);
  const reader = new CodeReader();
  const codes = [];
  for (let frame = 0; frame < 5; frame++) codes.push(...(await reader.readFrame(capture(frame))).codes);
  expect(codes.length).toBeGreaterThanOrEqual(0.55 * 5 * tiles);
  expect(codes.filter(({ bytes }) => typeof decodePacket(packetInCode(bytes)) === 'string')).toEqual([]);
});

test('frames that blend two codes are told apart, where zxing alone reads nothing', LONG, async () => {
  // Filming drifts into the moment when the screen changes, and stays there.
  const { tiles, capture } = filming({ ...good, startSeconds: 0.025, fps: 29, readoutMs: 18.5 }, 4);
  const reader = new CodeReader();
  const ours = new Set();
  let framesLostToZxing = 0;
  for (let frame = 0; frame < 12; frame++) {
    const image = capture(frame);
    for (const { bytes } of (await reader.readFrame(image)).codes) ours.add(hex(bytes));
    if ((await readWithZxing(image)).codes.length < tiles / 4) framesLostToZxing++;
  }
  expect(framesLostToZxing).toBeGreaterThanOrEqual(2);
  expect(ours.size).toBeGreaterThanOrEqual(11 * tiles);
});

test(
  'after being covered, jolted or given another speed, it locks on again within three frames',
  LONG,
  async () => {
    const reader = new CodeReader();
    const expectLock = async ({ tiles, capture }) => {
      let most = 0;
      for (let frame = 0; frame < 3; frame++)
        most = Math.max(most, (await reader.readFrame(capture(frame))).codes.length);
      expect(most).toBeGreaterThanOrEqual(0.9 * tiles);
    };
    await expectLock(filming(good, 5));
    for (let frame = 0; frame < 12; frame++)
      expect(
        (await reader.readFrame({ ...FULL_HD, data: new Uint8Array(1920 * 1080).fill(20) })).codes,
      ).toEqual([]);
    await expectLock(filming(good, 5));
    await expectLock(filming({ ...good, roll: -3, yaw: -5, fill: 0.86 }, 5));
    await expectLock(filming(good, 3));
  },
);

test.each([
  [{ ...good, width: 1280, height: 720, fill: 0.9 }, 1, /go up to speed [34]/],
  [{ ...good, width: 1280, height: 720, fill: 1.3 }, 4, /Move back/],
])('advice names what to do (%#)', LONG, async (settings, speed, expected) => {
  const { capture } = filming({ ...settings, fps: 20, startSeconds: 0.015 }, speed);
  const reader = new CodeReader();
  const advisor = new Advisor();
  expect(advisor.advise().text).toMatch(/Point the camera/);
  for (let frame = 0; frame < 24; frame++)
    advisor.observe(await reader.readFrame(capture(frame)), frame / 20);
  expect(advisor.advise().text).toMatch(expected);
});

test('advice says to move closer when codes are seen but not read, and names foreign codes', () => {
  const corners = [0, 1, 2, 3].map((i) => ({ x: i, y: i }));
  const advise = (reading) => {
    const advisor = new Advisor();
    advisor.observe({ ...FULL_HD, codes: [], unread: [], ...reading }, 0);
    return advisor.advise().text;
  };
  expect(advise({ unread: [{ corners, size: 101 }] })).toMatch(/Move closer/);
  expect(advise({ codes: [{ corners, size: 21, bytes: Buffer.from('menu') }] })).toMatch(/not made by Aldis/);
});
