import { expect } from 'vitest';
import { seededRandom } from '../../bench/seeded-random.ts';
import { AldisError } from '../../core/errors.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const EDGES = [0, 1, 0x7f, 0x80, 0xff];

/** A test's time limit, which is also how a hang shows. */
export const fuzzOptions = { timeout: 400_000 + 2000 * SECONDS };

export const pickFrom = (items, random) => items[Math.floor(random() * items.length)];

/** Lengths and counts lie in the first `head` bytes, so half the edits go there. */
export function mutate(original, random, head = 48) {
  const below = (limit) => Math.floor(random() * limit);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const at = below(random() < 0.5 ? Math.min(bytes.length, head) : bytes.length);
    const end = Math.min(bytes.length, at + 1 + below(8));
    const splice = (middle) => Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(end)]);
    bytes = pickFrom(
      [
        () => bytes.fill(bytes[at] ^ (1 << below(8)), at, Math.min(end, at + 1)),
        () => bytes.fill(below(256), at, Math.min(end, at + 1)),
        () => bytes.fill(pickFrom(EDGES, random), at, end),
        () => splice(Buffer.alloc(0)),
        () => splice(bytes.subarray(below(bytes.length)).subarray(0, 200)),
        () => bytes.subarray(0, below(bytes.length)),
      ],
      random,
    )();
  }
  return new Uint8Array(bytes);
}

/**
 * Runs `attempt` with a fresh seeded source each round: `rounds` times, or for FUZZ_SECONDS.
 * It may throw only Aldis's own errors.
 */
export async function fuzz(rounds, attempt) {
  const deadline = Date.now() + 1000 * SECONDS;
  let refused = 0;
  let round = 0;
  for (; round < rounds || Date.now() < deadline; round++) {
    try {
      if (!(await attempt(seededRandom(SEED * 2 ** 22 + round)))) refused++;
    } catch (error) {
      if (!(error instanceof AldisError))
        throw new Error(`FUZZ_SEED=${SEED}, round ${round}: ${error.message}`, { cause: error });
      refused++;
    }
  }
  // Otherwise the mutations either never bite or never get past the first check.
  expect(refused).toBeGreaterThan(0);
  if (SECONDS > 0)
    console.log(`${expect.getState().currentTestName}: ${round} rounds, ${round - refused} accepted`);
  return { accepted: round - refused };
}
