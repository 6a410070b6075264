import { expect, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { packetInCode } from '../../../core/codes.ts';
import { decodePacket } from '../../../core/parcel/packet.ts';
import { decodeSoft } from '../../../core/qr/decode.ts';
import { drawBytes } from '../../../core/qr/draw.ts';
import { BlendDecoder } from '../../../core/qr/tracking/blend-decoder.ts';
import { hex, randomBytes } from '../../support/data.ts';
import { FULL_HD, filming, screenAt } from '../../support/filming.ts';
import { CodeReader, readWithZxing } from '../../support/reading.ts';
import { noisy, softOf } from '../../support/soft-modules.ts';
import { LONG } from '../../support/tags.ts';

const { good, phone, fast, laptop, poor } = CAMERA_PROFILES;

test.each([
  ['good at speed 5', good, 5],
  ['good at speed 5, upside down', { ...good, roll: 181, readoutMs: 4 }, 5],
  ['a shaking phone at speed 5', { ...phone, startSeconds: 0.01 }, 5],
  ['a fast phone at speed 6', fast, 6],
  ['twice too much light at speed 5', { ...good, gain: 1.8, startSeconds: 0.7 }, 5],
  ['a soft lens at speed 5', { ...good, blur: 1.2, startSeconds: 0.7 }, 5],
  ['a distant screen at speed 5', { ...good, fill: 0.68 }, 5],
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

test('a capture card’s frames, at one pixel a module, give every code', async () => {
  const screen = screenAt(8);
  const reader = new CodeReader();
  for (let frame = 0; frame < 3; frame++)
    expect((await reader.readFrame({ ...FULL_HD, data: screen.frame(frame) })).codes).toHaveLength(112);
});

test('frames that show the same code add up, where each is too noisy alone', () => {
  const random = seededRandom(2);
  const codes = [1, 2].map((seed) => randomBytes(800, seed));
  const blendDecoder = new BlendDecoder(97);
  const read = [0, 0, 0, 1, 1, 1].map((which) => {
    const soft = noisy(softOf(drawBytes(codes[which], 20, 'L')), 0.6, random);
    expect(decodeSoft(soft, 97)).toBeNull();
    blendDecoder.advance(true);
    return blendDecoder.decode(soft, [soft]).codes.map(({ bytes }) => hex(bytes));
  });
  expect([read.slice(0, 3).flat()[0], read.slice(3).flat()[0]]).toEqual(codes.map(hex));
});
