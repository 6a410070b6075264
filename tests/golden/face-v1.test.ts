// Face-to-face messages of version 1, as their codes. These files are never made again.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { beaconIn } from '../../core/face/beacon.ts';
import { verifyReceipt } from '../../core/face/receipt.ts';
import { decodeReply } from '../../core/face/reply.ts';
import { alice, mallory } from '../support/parcels.ts';
import { lumaOf, readWithZxing } from '../support/reading.ts';

const codeIn = async (name) =>
  (await readWithZxing(await lumaOf(readFileSync(new URL(`face-v1/${name}.png`, import.meta.url))))).codes[0].bytes;
const sending = '000102030405060708090a0b';
const aim = [
  { x: -0.25, y: 0.125 },
  { x: 0.75, y: 0 },
  { x: 1.5, y: 1 },
  { x: 0, y: 0.875 },
];

test('a beacon, a reply and a receipt say what they said', async () => {
  expect(beaconIn(await codeIn('beacon'))).toEqual({ sending, parcelId: 'cd'.repeat(12), isOver: false, acknowledged: 7, aim });
  expect(decodeReply(await codeIn('reply'))).toEqual({
    count: 200,
    sending: '00010203',
    report: { speed: 5, columns: 7, rows: 4, seconds: 1.5, bytesPerSecond: 1_180_000, cameraFps: 30, pixelsPerModule: 1.75, white: 0.8, clipped: 0.2, softness: 0.4, aim },
    stage: 'collecting',
    percent: 42,
    wanted: [70_000, 70_009, 70_479],
  });
  expect(verifyReceipt(await codeIn('receipt'), { signer: alice.publicKeys, root: 'ef'.repeat(32) })).toEqual({
    sending,
    receiver: mallory.publicKeys,
  });
});
