import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PeerDecoder, PeerEncoder } from '../../../bench/npm-raptorq.ts';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { getUint, uint } from '../../../core/bytes.ts';
import { decodeOti, encodeOti } from '../../../core/interop/fec/layout.ts';
import { shuffle } from '../../../core/random.ts';
import { BlockDecoder } from '../../../core/raptorq/decoder.ts';
import { BlockEncoder } from '../../../core/raptorq/encoder.ts';
import { fromSymbols, sourceBlocksOf, toSymbols } from '../../../core/raptorq/object.ts';
import { MAX_SYMBOL_ID, parametersFor } from '../../../core/raptorq/parameters.ts';
import constants from '../../../core/raptorq/rfc6330-constants.json' with { type: 'json' };
import { hex, randomBytes, same, unhex } from '../../support/data.ts';
import { LONG } from '../../support/tags.ts';
import vectors from '../../vectors/raptorq-fec.json' with { type: 'json' };

describe.each(vectors.cases)('the vector with F $F, T $T, Z $Z, N $N', (vector) => {
  const oti = decodeOti(unhex(vector.oti));
  const data = unhex(vector.data);

  test('is encoded byte for byte', () => {
    const packets = sourceBlocksOf(oti).flatMap((block) => {
      const bytes = data.subarray(block.offset, block.offset + block.length);
      const encoder = new BlockEncoder(toSymbols(oti, block, bytes), oti.symbolSize);
      return Array.from(
        { length: block.symbols + vector.repair_per_block },
        (_, id) => hex([block.number, ...uint(id, 3)]) + hex(encoder.symbols(id)),
      );
    });
    expect(hex(encodeOti(oti))).toBe(vector.oti);
    expect(packets).toEqual(vector.packets);
  });

  test('is decoded from its subset', () => {
    const packets = vector.decodable_subset.map((i) => unhex(vector.packets[i]));
    const blocks = sourceBlocksOf(oti).map((block) => {
      const decoder = new BlockDecoder(block.symbols * oti.symbolSize, oti.symbolSize);
      for (const packet of packets) {
        if (packet[0] === block.number) decoder.add(getUint(packet, 1, 3), packet.subarray(4));
      }
      return hex(fromSymbols(oti, block, decoder.decode()));
    });
    expect(blocks.join('')).toBe(vector.data);
  });
});

test.each([1, 10, 11, 101, 1000, 5000, 20_000, 56_403])('K %i matches npm raptorq both ways', (K) => {
  const data = randomBytes(K * 64 - 5, K);
  const shift = parametersFor(K).Kp - K;
  const encoder = new BlockEncoder(data, 64);
  const theirRepair = PeerEncoder.with_defaults(data, 64).encode(30).slice(K);
  expect(theirRepair.map((packet) => getUint(packet, 1, 3) - shift)).toEqual(
    theirRepair.map((_, i) => K + i),
  );
  expect(hex(encoder.symbols(K, 30))).toBe(theirRepair.map((packet) => hex(packet.subarray(4))).join(''));

  const peer = PeerDecoder.with_defaults(BigInt(data.length), 64);
  let decoded = null;
  for (let id = 20; !decoded; id++) {
    decoded = peer.decode(Uint8Array.of(0, ...uint(id < K ? id : id + shift, 3), ...encoder.symbols(id)));
  }
  expect(same(decoded, data)).toBe(true);
});

test('every K′ in the RFC’s table decodes from repair symbols alone', LONG, () => {
  for (const [K] of constants.table2) {
    const data = randomBytes(K * 4, K);
    const decoder = new BlockDecoder(data.length, 4);
    decoder.add(MAX_SYMBOL_ID - K - 1, new BlockEncoder(data, 4).symbols(MAX_SYMBOL_ID - K - 1, K + 2));
    expect(same(decoder.decode(), data), `K′ ${K}`).toBe(true);
  }
});

test('any loss, order and duplicates decode, and no sooner than `symbolsNeeded` says', () => {
  const cases = fc.tuple(fc.integer({ min: 1, max: 9000 }), fc.integer({ min: 5, max: 200 }), fc.nat());
  fc.assert(
    fc.property(cases, ([length, symbolSize, seed]) => {
      const data = randomBytes(length, seed);
      const encoder = new BlockEncoder(data, symbolSize);
      const decoder = new BlockDecoder(length, symbolSize);
      const ids = Array.from({ length: 2 * encoder.sourceSymbols + 20 }, (_, id) => id);
      let distinct = 0;
      for (const id of shuffle([...ids, ...ids], seededRandom(seed))) {
        distinct += decoder.add(id, encoder.symbols(id));
        const block = decoder.decode();
        if (block) return same(block, data) && distinct <= encoder.sourceSymbols + 3;
        expect(decoder.symbolsNeeded).toBeGreaterThanOrEqual(Math.max(1, encoder.sourceSymbols - distinct));
      }
      return false;
    }),
    { seed: 1, numRuns: 400 },
  );
});

test('symbols too large for the kernel’s memory are worked in stripes', () => {
  const data = randomBytes(400 * 65_535 - 7);
  const encoder = new BlockEncoder(data, 65_535);
  const decoder = new BlockDecoder(data.length, 65_535);
  decoder.add(10, encoder.symbols(10, 402));
  expect(same(decoder.decode(), data)).toBe(true);
});

test('a cancelled decode stops, and can be run again', () => {
  const data = randomBytes(64_000);
  const decoder = new BlockDecoder(data.length, 64);
  decoder.add(500, new BlockEncoder(data, 64).symbols(500, 1002));
  expect(() => decoder.decode(AbortSignal.abort())).toThrow('Cancelled');
  expect(same(decoder.decode(), data)).toBe(true);
});

test('arguments outside the RFC are refused by name', () => {
  expect(() => new BlockEncoder(new Uint8Array(56_404), 1)).toThrow('1 to 56403 source symbols');
  expect(() => new BlockEncoder(new Uint8Array(8), 8).symbols(2 ** 24)).toThrow('symbol id');
  expect(() => new BlockDecoder(100, 8).add(0, new Uint8Array(9))).toThrow('whole number');
});

test('an encoder that has let go of its data makes the same symbols, source ones too', () => {
  const data = randomBytes(10_001);
  const [keeping, forgetting] = [new BlockEncoder(data, 64), new BlockEncoder(data, 64)];
  forgetting.forgetData();
  expect(same(forgetting.symbols(0, 300), keeping.symbols(0, 300))).toBe(true);
});
