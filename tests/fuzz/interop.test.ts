import { expect, test } from 'vitest';
import { concat } from '../../core/bytes.ts';
import { encodeChunks } from '../../core/interop/chunks.ts';
import { createChain } from '../../core/interop/dot/chain.ts';
import { createFrame } from '../../core/interop/dot/frame.ts';
import { encodeNested } from '../../core/interop/dot/qr-modes.ts';
import { dotSigner } from '../../core/interop/dot/record.ts';
import { payloadsOf, wrapData } from '../../core/interop/dot/wrapping.ts';
import { encodeObject, inMemory } from '../../core/interop/fec/object.ts';
import { recogniseCodes, recogniseFile } from '../../core/interop/recognise.ts';
import { hex, randomBytes } from '../support/data.ts';
import { fuzz, fuzzOptions, mutate } from '../support/fuzzing.ts';
import { alice } from '../support/parcels.ts';

const data = randomBytes(30);
const records = [...createChain(dotSigner(alice), payloadsOf(wrapData(data)), { timestamp: 1 })];
const { frame, blsKey } = createFrame(wrapData(data), {
  publicKey: alice.publicKeys.signing,
  blsSecret: new Uint8Array(32).fill(3),
  timestamp: 1,
});

/** Whatever is called verified must be the data that was signed. */
function isVerified({ verdict, data: found }) {
  if (verdict === 'verified' && found) expect(hex(found)).toBe(hex(data));
  return verdict === 'verified';
}

test.each([
  ['a DOT chain', concat(records), {}, 300],
  ['a DOT frame with its key', frame, { blsKey }, 60],
  ['a DOT frame alone', frame, {}, 1000],
  ['a fec file', concat([...encodeObject(inMemory(randomBytes(300)), { symbolSize: 32 })]), {}, 500],
])('%s, mutated, is never verified as other data', fuzzOptions, async (_, original, checks, rounds) => {
  await fuzz(rounds, (random) => isVerified(recogniseFile(mutate(original, random), checks)));
});

test.each([
  ['nested DOT codes', encodeNested(records, 1), 200],
  ['QR chunks', encodeChunks(data, 8, 77), 3000],
])('%s, mutated, are never verified as other data', fuzzOptions, async (_, codes, rounds) => {
  await fuzz(rounds, (random) =>
    recogniseCodes(codes.map((code) => (random() < 0.4 ? mutate(code, random) : code)))
      .map(isVerified)
      .includes(true),
  );
});
