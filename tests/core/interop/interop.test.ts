import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CHECK_FUNCTIONS } from '../../../app/main/carriers/foreign/fec-tasks.ts';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { concat } from '../../../core/bytes.ts';
import * as aldis from '../../../core/index.ts';
import { encodeChunks, findChunkSets } from '../../../core/interop/chunks.ts';
import { decodeOti } from '../../../core/interop/fec/layout.ts';
import { recogniseCodes, recogniseFile } from '../../../core/interop/recognise.ts';
import { encodeFrame, FrameReader } from '../../../core/net/frame.ts';
import { shuffle } from '../../../core/random.ts';
import { hex, randomBytes, same, unhex } from '../../support/data.ts';
import chains from '../../vectors/dot-chain.json' with { type: 'json' };
import qrModes from '../../vectors/dot-qr.json' with { type: 'json' };
import singles from '../../vectors/dot-single.json' with { type: 'json' };
import wrapped from '../../vectors/dot-wrapped.json' with { type: 'json' };
import qore from '../../vectors/qore-frames.json' with { type: 'json' };
import fec from '../../vectors/raptorq-fec.json' with { type: 'json' };
import suppa from '../../vectors/raptorq-fec-suppa.json' with { type: 'json' };
import npm from '../../vectors/raptorq-wasm.json' with { type: 'json' };

const signer = aldis.dotSigner(unhex(singles.keys.ed25519_seed));
const recordsOf = (data) => [...aldis.createChain(signer, aldis.payloadsOf(aldis.wrapData(data)))];

describe('DOT', () => {
  test.each(singles.cases)('the record $name', ({ payload, ts, type, dot }) => {
    const create = () => aldis.createRecord(signer, { payload: unhex(payload), timestamp: ts, type });
    if (!dot) return expect(create).toThrow('at most 16 bytes');
    expect(hex(create())).toBe(dot);
    // A Buffer that shares its memory, which DOT's own library fails on.
    expect(aldis.verifyRecord(Buffer.from(`00${dot}`, 'hex').subarray(1))).toBe(true);
  });

  test.each([...chains.cases, ...chains.check_chain_cases])(
    'the chain $name',
    ({ name, dots, valid, brokenAt }) => {
      const report = aldis.checkChain(dots.map(unhex));
      expect(report.isValid).toBe(valid);
      if (!valid)
        expect(Math.min(report.firstBrokenLink ?? 99, report.firstFailedSignature ?? 99)).toBe(brokenAt);
      else
        expect([report.isHeadMissing, report.firstSignerChange]).toEqual([
          name === 'head-missing',
          name === 'second-signer' ? 1 : null,
        ]);
    },
  );

  test.each(wrapped.cases)('the wrapped data $name', (vector) => {
    const stream = aldis.wrapData(unhex(vector.data), vector.protocol);
    const shared = { timestamp: vector.first_ts, type: vector.type };
    const previous = vector.previous_dot && unhex(vector.previous_dot);
    if (vector.dots)
      expect(
        [...aldis.createChain(signer, aldis.payloadsOf(stream), { ...shared, previous })].map(hex),
      ).toEqual(vector.dots);
    const options = {
      ...shared,
      publicKey: signer.publicKey,
      blsSecret: unhex(wrapped.keys.bls_secret),
      deltaTimestamps: vector.timestamp_delta,
      runLengthTypes: vector.type_rle,
    };
    const { frame, blsKey } = aldis.createFrame(stream, options);
    expect([hex(frame), hex(blsKey)]).toEqual([vector.frame, wrapped.keys.bls_public]);
    expect(recogniseFile(frame, { blsKey })).toMatchObject({
      verdict: 'verified',
      data: unhex(vector.data),
      details: { protocol: vector.protocol },
    });
  });

  test('a frame is not verified without its key, fails once changed, and names a bad field', () => {
    const frame = unhex(wrapped.cases[3].frame);
    const blsKey = unhex(wrapped.keys.bls_public);
    expect(recogniseFile(frame).verdict).toBe('unverified');
    expect(recogniseFile(frame.with(-1, 1), { blsKey })).toMatchObject({ verdict: 'failed', data: null });
    expect(() => aldis.parseFrame(frame.with(1, 0x0b))).toThrow('flags');
    expect(() => aldis.parseFrame(frame.with(5, 0xff))).toThrow('record count');
    expect(() => aldis.verifyFrame(aldis.parseFrame(frame), new Uint8Array(96).with(0, 0xc0))).toThrow(
      'BLS key',
    );
  });

  test('what DOT’s own check lets through is pointed out', () => {
    const records = recordsOf(randomBytes(100));
    const say = (some) => recogniseFile(concat(some));
    expect(say(records.slice(0, -1))).toMatchObject({
      verdict: 'incomplete',
      data: null,
      statements: expect.arrayContaining([expect.stringMatching(/shorter than its declared length/)]),
    });
    expect(say(records.slice(1))).toMatchObject({
      data: null,
      statements: expect.arrayContaining([expect.stringMatching(/head is missing/)]),
    });
    const other = aldis.createRecord(aldis.dotSigner(new Uint8Array(32)), {
      payload: new Uint8Array(16),
      timestamp: 1,
      previous: records.at(-2),
    });
    expect(say([...records.slice(0, -1), other])).toMatchObject({ verdict: 'unverified', signer: null });
  });

  test.each(qrModes.cases)('the QR mode $mode (%#)', ({ mode, dots, encoded, carrier, decode_only }) => {
    const records = dots.map(unhex);
    const [encode, decode] = {
      binary: [() => aldis.encodeBinary(records), aldis.splitRecords],
      nested: [() => concat(aldis.encodeNested(records)), (bytes) => aldis.decodeNested([bytes]).records],
      steganographic: [
        () => aldis.encodeXor(records, unhex(carrier)),
        (bytes) => aldis.decodeXor(bytes, unhex(carrier)),
      ],
    }[mode];
    if (!decode_only) expect(hex(encode())).toBe(encoded);
    expect(decode(unhex(encoded)).map(hex)).toEqual(dots);
  });

  test('nested codes are recognised in any order, and a missing one is named', () => {
    const data = randomBytes(300);
    const codes = aldis.encodeNested(recordsOf(data), 4);
    expect(same(recogniseCodes([Buffer.from('a menu'), ...codes.toReversed()])[0].data, data)).toBe(true);
    expect(recogniseCodes(codes.toSpliced(1, 1))[0]).toMatchObject({
      verdict: 'incomplete',
      statements: expect.arrayContaining(['4 records still to come, from record 4.']),
    });
  });
});

describe('raw RaptorQ', () => {
  const encode = (data, options) => [...aldis.encodeObject(aldis.inMemory(data), options)];
  const blocksOf = (parts, options?) => [
    ...new aldis.FecReader(aldis.inMemory(concat(parts)), options).decode(),
  ];
  const decode = (parts, options?) => concat(blocksOf(parts, options).map(({ bytes }) => bytes));
  const optionsOf = (vector) => ({
    symbolSize: vector.T,
    sourceBlocks: vector.Z,
    subBlocks: vector.N,
    alignment: vector.Al,
    repair: vector.repair_per_block,
  });

  test.each(fec.cases)('matches fec-raptorq with F $F, Z $Z, N $N', (vector) => {
    expect(encode(unhex(vector.data), optionsOf(vector)).map(hex)).toEqual([vector.oti, ...vector.packets]);
    expect(
      hex(
        decode([vector.oti, ...vector.decodable_subset.map((i) => vector.packets[i]).reverse()].map(unhex)),
      ),
    ).toBe(vector.data);
  });

  test.each(npm.cases)('matches npm raptorq with F $F', (vector) => {
    expect(encode(unhex(vector.data), { ...optionsOf(vector), numbering: 'npm' }).map(hex)).toEqual([
      vector.equivalent_oti,
      ...vector.packets,
    ]);
    expect(
      hex(
        decode([vector.equivalent_oti, ...vector.decodable_subset.map((i) => vector.packets[i])].map(unhex), {
          numbering: 'npm',
        }),
      ),
    ).toBe(vector.data);
  });

  test.each(npm.large_cases)('matches npm raptorq on $F bytes', (vector) => {
    const sha = (input) => createHash('sha256').update(input).digest();
    const data = Buffer.concat(
      Array.from({ length: Math.ceil(vector.F / 32) }, (_, i) => sha(`${vector.data_label}:${i}`)),
    ).subarray(0, vector.F);
    expect(hex(sha(concat(encode(data, { ...optionsOf(vector), numbering: 'npm' }).slice(1))))).toBe(
      vector.all_packets_sha256,
    );
  });

  test.each(suppa.cases)('matches the suppa layout $name', ({ strategy, ...vector }) => {
    const check = strategy.ecc_bits && { bits: strategy.ecc_bits, of: CHECK_FUNCTIONS.sum };
    const layout = {
      ...aldis.RFC_LAYOUT,
      blockBits: strategy.sbn_bits ?? 8,
      symbolIdBits: strategy.esi_bits ?? 24,
      otiInEachPacket: 'oti_placement' in strategy,
      trimBits: strategy.trim_bits ?? 0,
      check,
    };
    const parts = encode(unhex(vector.data), { ...optionsOf(vector), layout });
    expect(parts.map(hex)).toEqual([...(vector.oti ? [vector.oti] : []), ...vector.packets]);
    // A damaged packet is dropped where there is a check value, and one is simply lost where there is not.
    expect(
      hex(
        decode(check ? parts.with(1, parts[1].with(-1, parts[1].at(-1) ^ 1)) : parts.toSpliced(1, 1), {
          layout,
        }),
      ),
    ).toBe(vector.data);
  });

  test('a compact OTI leaves fields out and remaps others', () => {
    const remap = { symbolSize: { toWire: (size) => size / 64, fromWire: (units) => units * 64 } };
    const layout = {
      ...aldis.RFC_LAYOUT,
      otiBits: [12, 0, 4, 0, 0, 0],
      agreed: { sourceBlocks: 1, subBlocks: 1, alignment: 8 },
      remap,
    };
    const parts = encode(randomBytes(1000), { symbolSize: 128, layout });
    expect(hex(parts[0])).toBe('3e82');
    expect(same(decode(parts, { layout }), randomBytes(1000))).toBe(true);
    expect(() => encode(randomBytes(5000), { symbolSize: 128, layout })).toThrow(
      'transfer length F, 5000, does not fit its 12 bits',
    );
  });

  test.each([
    ['rfc', 'npm'],
    ['npm', 'rfc'],
  ])('packets numbered for %s and read as %s are caught, and the cause named', (written, read) => {
    const parts = encode(randomBytes(1000), { symbolSize: 64, numbering: written }).toSpliced(2, 3);
    expect(() => decode(parts, { numbering: read })).toThrow(`--numbering ${written}`);
  });

  test('with too few packets, the gaps are exactly the bytes that did not arrive', () => {
    const data = randomBytes(2000).map((byte) => byte | 1);
    const options = {
      symbolSize: 48,
      subBlocks: 3,
      alignment: 4,
      sourceBlocks: 2,
      repair: 0,
      layout: { ...aldis.RFC_LAYOUT, trimBits: 12 },
    };
    const blocks = blocksOf(encode(data, options).toSpliced(4, 2), options);
    const expected = Buffer.from(data);
    for (const { offset, length } of blocks.flatMap(({ gaps }) => gaps))
      expected.fill(0, offset, offset + length);
    expect(blocks.map(({ symbolsNeeded }) => symbolsNeeded)).toEqual([2, 0]);
    expect(expected.filter((byte) => byte === 0)).toHaveLength(96);
    expect(same(concat(blocks.map(({ bytes }) => bytes)), expected)).toBe(true);
  });

  test.each([
    ['000000006400000002000108', 'symbol size T'],
    ['000000006400001102000108', 'not a multiple of the alignment'],
    ['000000006400001000000108', 'block count Z'],
    ['ffffffffff00001002000108', 'transfer length F'],
    ['0000000064000010', 'block count Z'],
  ])('the OTI %s is refused for its %s', (oti, field) => expect(() => decodeOti(unhex(oti))).toThrow(field));
});

test('a complete set of chunks gives its data and its dialect, and text that looks alike gives nothing', () => {
  const dialect = fc.record({
    magic: fc.stringMatching(/^[0-9a-f]{4}$/),
    version: fc.nat(255),
    byteOrder: fc.constantFrom('big', 'little'),
    firstIndex: fc.constantFrom(0, 1),
  });
  fc.assert(
    fc.property(
      dialect,
      fc.constantFrom(1, 2, 3, 255, 256, 257, 514, 600),
      fc.nat(),
      (written, total, seed) => {
        const data = randomBytes(3 * total - 1, seed);
        const [set, ...others] = findChunkSets(
          shuffle(encodeChunks(data, 3, seed, written), seededRandom(seed)),
        );
        expect([others, set.dialect]).toEqual([[], written]);
        return same(set.data, data);
      },
    ),
    { seed: 10 },
  );
  expect(
    findChunkSets(
      ['https://example.org/a', 'https://example.org/b', 'https://aa.org'].map((text) => Buffer.from(text)),
    ),
  ).toEqual([]);
});

test.each(qore.cases)(
  'qore-quic’s frame for $route, whole and a byte at a time (%#)',
  ({ route, request_payload, request_frame }) => {
    expect(hex(encodeFrame({ route, payload: unhex(request_payload) }))).toBe(request_frame);
    const reader = new FrameReader(1000);
    const frames = [...unhex(request_frame)].map((byte) => reader.add(Uint8Array.of(byte)));
    expect(frames.filter(Boolean)).toEqual([{ route, payload: unhex(request_payload) }]);
    expect(() => new FrameReader(1000).add(unhex('0001ffffffff'))).toThrow('payload length');
  },
);
