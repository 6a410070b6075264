import { expect, test } from 'vitest';
import { concat } from '../../core/bytes.ts';
import { packetInCode, placeOfCode } from '../../core/codes.ts';
import {
  DATA_HEADER_BYTES,
  decodeDatagram,
  encodeAnnouncement,
  encodeBulletin,
  encodeReport,
  MAX_WANTS,
  writeDataHeader,
} from '../../core/net/datagram.ts';
import { encodeFrame, FrameReader } from '../../core/net/frame.ts';
import { denseCode, textCode } from '../../core/paper/label.ts';
import { labelForScreen } from '../../core/screen/label.ts';
import { randomBytes, unhex } from '../support/data.ts';
import { fuzz, fuzzOptions, mutate, mutateUnderChecksum } from '../support/fuzzing.ts';
import { pack, packetsOf } from '../support/parcels.ts';

const [packet] = packetsOf((await pack({ a: 'a' }, { time: 1 }))[0], 0, 1, 1);
const page = { printout: 'abcd', page: 2, pages: 3, cell: 4, cells: 30, columns: 5 };

test.each([
  ['screen', labelForScreen({ speed: 3, columns: 4, rows: 2, column: 1, row: 1, frame: 9 }, packet)],
  ['dense paper', denseCode(page, packet)],
  ['text paper', Buffer.from(textCode(page, { part: 'M', number: 1, total: 4, length: 64 }, packet))],
])('a %s label that is accepted names a cell of its grid', fuzzOptions, async (_, original) => {
  const grid = placeOfCode(original)?.grid;
  await fuzz(
    7000,
    (random) => {
      const code = mutate(original, random);
      const place = placeOfCode(code);
      const { length } = packetInCode(code);
      expect(length).toBeLessThanOrEqual(code.length);
      if (place) expect(place.cell >= 0 && place.cell < place.cells && place.columns > 0).toBe(true);
      // One changed bit can turn a label into another carrier's, so only a label of the original's grid counts.
      return {
        placeOfCode: place && place.grid === grid,
        packetInCode: length === packet.length && length < code.length,
      };
    },
    { decoders: ['placeOfCode', 'packetInCode'] },
  );
});

const tag = 'ab'.repeat(8);
const wants = Array.from({ length: MAX_WANTS }, (_, block) => ({ block, count: 1, symbols: 5 }));
const dataDatagram = concat([new Uint8Array(DATA_HEADER_BYTES), packet]);
writeDataHeader(dataDatagram, unhex(tag), { sequence: 1, isOneWay: false, receivers: 2 });

test.each([
  ['data', dataDatagram],
  ['report', encodeReport({ tag, receiver: 1, sequence: 2, received: 3, lost: 4, isDone: false, wants })],
  [
    'announcement',
    encodeAnnouncement({
      tag,
      root: 'cd'.repeat(32),
      fingerprint: 'ef'.repeat(20),
      size: 9,
      isOneWay: true,
      alias: 'updates',
    }),
  ],
  ['bulletin', encodeBulletin(randomBytes(200))],
])('any %s datagram is read within bounds or ignored', fuzzOptions, async (type, original) => {
  await fuzz(5000, (random) => {
    const datagram = decodeDatagram(mutateUnderChecksum(original, random));
    expect(datagram?.wants?.length ?? 0).toBeLessThanOrEqual(MAX_WANTS);
    return datagram?.type === type;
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
