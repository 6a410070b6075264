import fc from 'fast-check';
import QRCode from 'qrcode';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { concat } from '../../../core/bytes.ts';
import { decodeSoft } from '../../../core/qr/decode.ts';
import { drawBytes, FIXED_MASK } from '../../../core/qr/draw.ts';
import { correct, parityOf, syndromesOf } from '../../../core/qr/reed-solomon.ts';
import { byteCapacity } from '../../../core/qr/template.ts';
import { shuffle } from '../../../core/random.ts';
import { gridModules, layoutFor } from '../../../core/screen/layout.ts';
import { randomBytes, same } from '../../support/data.ts';

const softOf = ({ data }) => Float32Array.from(data, (isDark) => 1 - 2 * isDark);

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
      const block = concat([data, parityOf(data, 30)]);
      const places = shuffle([...block.keys()], seededRandom(seed));
      const damaged = block.map((byte, i) =>
        places.indexOf(i) < erased + errors ? byte ^ (1 + (i % 255)) : byte,
      );
      const isCorrected = correct(damaged, syndromesOf(damaged, 30), places.slice(0, erased));
      if (isCorrected) return same(damaged, block);
      return 2 * errors + erased > (erased === 0 ? 30 : 28);
    }),
    { seed: 6, numRuns: 2000 },
  );
});

test('doubtful modules are treated as erasures, which reads a code that errors alone would lose', () => {
  const payload = randomBytes(800);
  const code = drawBytes(payload, 20, 'L');
  const smudge = (certainty) =>
    softOf(code).map((value, i) =>
      i % code.size >= 40 && i % code.size < 51 && i > 9 * code.size ? -value * certainty : value,
    );
  expect(decodeSoft(smudge(1), code.size)).toBeNull();
  expect(same(decodeSoft(smudge(0.1), code.size).bytes, payload)).toBe(true);
});

test('the grid fits any window, at any speed', () => {
  const side = fc.integer({ min: 100, max: 5000 });
  fc.assert(
    fc.property(side, side, fc.integer({ min: 1, max: 5 }), (width, height, speed) => {
      const { version, columns, rows, modulePixels, symbolsPerCode, fps } = layoutFor(
        speed,
        { width, height },
        { symbols: 1e6, isTiny: false },
      );
      const fits =
        gridModules(version, columns) * modulePixels <= width &&
        gridModules(version, rows) * modulePixels <= height;
      return (
        fits &&
        Number.isInteger(modulePixels) &&
        modulePixels >= 2 &&
        symbolsPerCode >= 1 &&
        Number.isInteger(60 / fps) &&
        fps <= 30
      );
    }),
    { seed: 7, numRuns: 1000 },
  );
});
