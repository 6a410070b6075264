import fc from 'fast-check';
import QRCode from 'qrcode';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { concat } from '../../../core/bytes.ts';
import { codecFor, SOFT_ONE } from '../../../core/qr/codec/codec.ts';
import { decodeSoft } from '../../../core/qr/decode.ts';
import { drawBytes, FIXED_MASK } from '../../../core/qr/draw.ts';
import { correctBlock, syndromesOf } from '../../../core/qr/reed-solomon.ts';
import { byteCapacity, templateOf } from '../../../core/qr/template.ts';
import { shuffle } from '../../../core/random.ts';
import { randomBytes, same } from '../../support/data.ts';
import { noisy, softOf } from '../../support/soft-modules.ts';

/** Blocks of 118 bytes and 30 of parity. */
const WITH_30_PARITY = templateOf({ version: 28, level: 'L', mask: 0 });

function parityOf(data) {
  const codec = codecFor(WITH_30_PARITY);
  codec.codewords.set(data);
  codec.addParity(0, data.length);
  return codec.codewords.slice(data.length, data.length + 30);
}

test('the fast drawer and the decoder agree with qrcode at every version and level', () => {
  for (let version = 1; version <= 40; version++) {
    for (const level of ['L', 'M', 'Q', 'H']) {
      const payload = randomBytes(byteCapacity(version, level) - (version % 4), version);
      const { modules } = QRCode.create([{ data: payload, mode: 'byte' }], {
        version,
        errorCorrectionLevel: level,
        maskPattern: FIXED_MASK,
      });
      expect(same(drawBytes(payload, version, level).data, modules.data), `${version}-${level}`).toBe(true);
      expect(same(decodeSoft(softOf(modules), modules.size).bytes, payload)).toBe(true);
    }
  }
});

test.each([0, 1, 2, 3, 5, 6, 7])(
  'mixed numeric, alphanumeric and byte segments decode under mask %i',
  (maskPattern) => {
    const text = '0123456789012345 HELLO WORLD $%*+-./: ünïcode 12345678';
    const { modules } = QRCode.create(text, { maskPattern });
    expect(Buffer.from(decodeSoft(softOf(modules), modules.size).bytes).toString()).toBe(text);
  },
);

test('Reed-Solomon corrects errors and erasures within its reach, and beyond it never lies', () => {
  fc.assert(
    fc.property(fc.nat(16), fc.integer({ min: 1, max: 25 }), fc.nat(), (erased, errors, seed) => {
      const data = randomBytes(118, seed);
      const block = concat([data, parityOf(data)]);
      const places = shuffle([...block.keys()], seededRandom(seed));
      const damaged = block.map((byte, i) =>
        places.indexOf(i) < erased + errors ? byte ^ (1 + (i % 255)) : byte,
      );
      const remainder = parityOf(damaged.subarray(0, 118)).map((byte, i) => byte ^ damaged[118 + i]);
      const isCorrected = correctBlock(damaged, syndromesOf(remainder), places.slice(0, erased));
      if (isCorrected) return same(damaged, block);
      return 2 * errors + erased > (erased === 0 ? 30 : 28);
    }),
    { seed: 6, numRuns: 2000 },
  );
});

test('doubtful modules are treated as erasures, which reads a code that errors alone would lose', () => {
  const payload = randomBytes(800);
  const code = drawBytes(payload, 20, 'L');
  const smudge = (reliability) =>
    softOf(code).map((value, i) =>
      i % code.size >= 40 && i % code.size < 51 && i > 9 * code.size ? -value * reliability : value,
    );
  expect(decodeSoft(smudge(1), code.size)).toBeNull();
  expect(same(decodeSoft(smudge(0.1), code.size).bytes, payload)).toBe(true);
});

test.each([
  [28, 'L', 0.44],
  [20, 'M', 0.54],
  [5, 'L', 0.5],
])('version %i-%s is read through noise that defeats decoding by the bytes', (version, level, spread) => {
  const random = seededRandom(version);
  const payload = randomBytes(byteCapacity(version, level));
  const code = drawBytes(payload, version, level);
  const read = { withDoubts: 0, without: 0 };
  for (let round = 0; round < 30; round++) {
    const soft = noisy(softOf(code), spread, random);
    const decoded = decodeSoft(soft, code.size);
    if (decoded)
      expect([same(decoded.bytes, payload), String(decoded.ideal) === String(softOf(code))]).toEqual([
        true,
        true,
      ]);
    read.withDoubts += Number(decoded !== null);
    read.without += Number(
      decodeSoft(
        soft.map((value) => (value < 0 ? -SOFT_ONE : SOFT_ONE)),
        code.size,
      ) !== null,
    );
  }
  expect(read.withDoubts).toBeGreaterThanOrEqual(26);
  expect(read.without).toBeLessThanOrEqual(12);
});

test('a code that is too noisy is refused, and never read as something else', () => {
  const random = seededRandom(3);
  let refused = 0;
  for (let round = 0; round < 4000; round++) {
    const [version, level] = [1 + (round % 5), 'LMQH'[(round >> 3) % 4]];
    const payload = randomBytes(byteCapacity(version, level), round);
    const code = drawBytes(payload, version, level);
    const decoded = decodeSoft(noisy(softOf(code), 0.5 + random() / 2, random), code.size);
    if (decoded) expect(same(decoded.bytes, payload), `round ${round}`).toBe(true);
    else refused++;
  }
  expect([refused > 500, refused < 3500]).toEqual([true, true]);
});
