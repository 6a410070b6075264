import { expect } from 'vitest';
import { seededRandom } from '../../bench/seeded-random.ts';
import { concat, uint } from '../../core/bytes.ts';
import { crc32 } from '../../core/crc32.ts';
import { AldisError } from '../../core/errors.ts';
import { throwIfBugsRecorded } from './bugs.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];

/** The options of a test that calls `fuzz`. A hang shows as a time-out. */
export const fuzzOptions = { timeout: 400_000 + 2000 * SECONDS, tags: ['fuzz'] };
export const longFuzzOptions = { ...fuzzOptions, tags: ['fuzz', 'long'] };

export const pickFrom = (items, random) => items[Math.floor(random() * items.length)];

/**
 * Returns a copy that differs from the original, except in a control round: see `fuzz`.
 * Lengths and counts lie in the first `head` bytes, so half the edits go there.
 */
export function mutate(original, random, head = 48) {
  if (random.isControl || original.length === 0) return new Uint8Array(original);
  const below = (limit) => Math.floor(random() * limit);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(3); edits > 0 || bytes.equals(original); edits--) {
    const at = below(random() < 0.5 ? Math.min(bytes.length, head) : bytes.length);
    const end = Math.min(bytes.length, at + 1 + below(8));
    const splice = (middle) => Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(end)]);
    bytes = pickFrom(
      [
        () => bytes.fill(bytes[at] ^ (1 << below(8)), at, Math.min(end, at + 1)),
        () => bytes.fill(below(256), at, Math.min(end, at + 1)),
        () => bytes.fill(pickFrom(EDGE_BYTES, random), at, end),
        () => splice(Buffer.alloc(0)),
        () => splice(bytes.subarray(below(bytes.length)).subarray(0, 200)),
        () => bytes.subarray(0, below(bytes.length)),
      ],
      random,
    )();
  }
  return new Uint8Array(bytes);
}

/** Mutates a message that ends in its CRC-32, and repairs the checksum so that the fields behind it are reached. */
export function mutateUnderChecksum(message, random, head?) {
  const body = mutate(message.subarray(0, -4), random, head);
  return concat([body, uint(crc32(body), 4)]);
}

/** Returns the attempt's result, or null if it threw an AldisError. Any other error, and any bug, fails the test. */
async function runRound(name, attempt, random) {
  try {
    try {
      return await attempt(random);
    } catch (error) {
      if (error instanceof AldisError && error.code !== 'internal') return null;
      throw error;
    } finally {
      throwIfBugsRecorded();
    }
  } catch (error) {
    throw new Error(`${name}: ${error.message}`, { cause: error });
  }
}

/**
 * Calls `attempt` with a fresh seeded random source, `rounds` times. `attempt` returns a truthy value if the product
 * accepted the input. The test fails unless some input was accepted and some refused, since a fuzzer that never gets
 * past the first check proves nothing. Those rounds have fixed seeds, so that the outcome does not depend on chance.
 * Further rounds, seeded from FUZZ_SEED, follow until FUZZ_SECONDS have passed.
 *
 * - `decoders`: for an attempt that reaches several decoders. The attempt returns an object with a verdict under
 *   each of these names, and every decoder must accept some input.
 * - `isTamperEvident`: for input that a signature or checksum covers, so that hardly any mutation is acceptable.
 *   A control round, in which `mutate` changes nothing, must then be accepted instead.
 */
export async function fuzz(rounds, attempt, { decoders = undefined, isTamperEvident = false } = {}) {
  const deadline = Date.now() + 1000 * SECONDS;
  const names = decoders ?? ['the decoder'];
  const acceptors = (result) => names.filter((name) => (decoders ? result?.[name] : result));
  const counts = Object.fromEntries(names.map((name) => [name, 0]));
  let refused = 0;
  let round = 0;
  async function runNext(seed) {
    const result = await runRound(
      `FUZZ_SEED=${SEED}, round ${round}`,
      attempt,
      seededRandom(seed * 2 ** 22 + round),
    );
    for (const name of acceptors(result)) counts[name]++;
    if (acceptors(result).length < names.length) refused++;
    round++;
  }

  if (isTamperEvident) {
    const result = await runRound(
      'The control round',
      attempt,
      Object.assign(seededRandom(1), { isControl: true }),
    );
    expect(acceptors(result), 'the unchanged input was refused').toEqual(names);
  }
  while (round < rounds) await runNext(1);
  if (!isTamperEvident)
    for (const name of names) expect(counts[name], `${name} accepted no input`).toBeGreaterThan(0);
  expect(refused, 'no input was refused').toBeGreaterThan(0);

  while (Date.now() < deadline) await runNext(SEED);
  if (SECONDS > 0) console.log(`${expect.getState().currentTestName}: ${round} rounds, accepted by`, counts);
}
