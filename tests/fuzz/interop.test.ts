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

/** Whether a finding has the best verdict that its format allows. Data that is called verified must be what was signed. */
function isAccepted({ verdict, data: found }, best) {
  if (verdict === 'verified' && found) expect(hex(found)).toBe(hex(data));
  return verdict === best;
}

test.each([
  ['a DOT chain', concat(records), {}, 'verified', 300],
  ['a DOT frame with its key', frame, { blsKey }, 'verified', 60],
  ['a DOT frame alone', frame, {}, 'unverified', 1000],
  [
    'a fec file',
    concat([...encodeObject(inMemory(randomBytes(300)), { symbolSize: 32 })]),
    {},
    'unverified',
    500,
  ],
])('%s, mutated, is never verified as other data', fuzzOptions, async (_, original, checks, best, rounds) => {
  await fuzz(rounds, (random) => isAccepted(recogniseFile(mutate(original, random), checks), best), {
    isTamperEvident: best === 'verified',
  });
});

test.each([
  ['nested DOT codes', encodeNested(records, 1), 'verified', 200],
  ['QR chunks', encodeChunks(data, 8, 77), 'unverified', 3000],
])('%s, mutated, are never verified as other data', fuzzOptions, async (_, codes, best, rounds) => {
  await fuzz(
    rounds,
    (random) =>
      recogniseCodes(codes.map((code) => (random() < 0.4 ? mutate(code, random) : code)))
        .map((finding) => isAccepted(finding, best))
        .includes(true),
    { isTamperEvident: best === 'verified' },
  );
});
