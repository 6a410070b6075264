import { expect, test } from 'vitest';
import { concat, uint } from '../../core/bytes.ts';
import { packetInCode, placeOfCode } from '../../core/codes.ts';
import { crc32 } from '../../core/crc32.ts';
import { decodeDatagram, encodeAnnouncement, encodeReport, MAX_WANTS } from '../../core/net/datagram.ts';
import { encodeFrame, FrameReader } from '../../core/net/frame.ts';
import { denseCode, textCode } from '../../core/paper/label.ts';
import { labelForScreen } from '../../core/screen/label.ts';
import { randomBytes } from '../support/data.ts';
import { fuzz, fuzzOptions, mutate, pickFrom } from '../support/fuzzing.ts';
import { pack, packetsOf } from '../support/parcels.ts';

test('a screen or paper label that is accepted names a cell of its grid', fuzzOptions, async () => {
  const [packet] = packetsOf((await pack({ a: 'a' }))[0], 0, 1, 1);
  const page = { printout: 'abcd', page: 2, pages: 3, cell: 4, cells: 30, columns: 5 };
  const codes = [
    labelForScreen({ speed: 3, columns: 4, rows: 2, column: 1, row: 1, frame: 9 }, packet),
    denseCode(page, packet),
    Buffer.from(textCode(page, { part: 'M', number: 1, total: 4, length: 64 }, packet)),
  ];
  await fuzz(20_000, (random) => {
    const code = mutate(pickFrom(codes, random), random);
    const place = placeOfCode(code);
    expect(packetInCode(code).length).toBeLessThanOrEqual(code.length);
    if (place) expect(place.cell >= 0 && place.cell < place.cells && place.columns > 0).toBe(true);
    return place;
  });
});

test('any datagram is read within bounds or ignored', fuzzOptions, async () => {
  const tag = 'ab'.repeat(8);
  const wants = Array.from({ length: MAX_WANTS }, (_, block) => ({ block, count: 1, symbols: 5 }));
  const datagrams = [
    encodeReport({ tag, receiver: 1, sequence: 2, received: 3, lost: 4, isDone: false, wants }),
    encodeAnnouncement({
      tag,
      root: 'cd'.repeat(32),
      fingerprint: 'ef'.repeat(20),
      size: 9,
      isOneWay: true,
      alias: 'updates',
    }),
  ];
  await fuzz(10_000, (random) => {
    const body = mutate(pickFrom(datagrams, random).subarray(0, -4), random);
    const datagram = decodeDatagram(concat([body, uint(crc32(body), 4)]));
    expect(datagram?.wants?.length ?? 0).toBeLessThanOrEqual(MAX_WANTS);
    return datagram;
  });
});

test('a QUIC frame, cut anywhere, stays under its cap', fuzzOptions, async () => {
  const original = encodeFrame({ route: 'block', payload: randomBytes(32) });
  await fuzz(10_000, (random) => {
    const bytes = mutate(original, random);
    const cut = Math.floor(random() * bytes.length);
    const reader = new FrameReader(64);
    const frame = reader.add(bytes.subarray(0, cut)) ?? reader.add(bytes.subarray(cut));
    expect(frame?.payload.length ?? 0).toBeLessThanOrEqual(64);
    return frame;
  });
});
