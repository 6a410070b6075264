// The checks that `fuzz` makes for every fuzzer.
import { expect, test } from 'vitest';
import { AldisError } from '../../core/errors.ts';
import { recordIfBug } from '../../core/failures.ts';
import { same } from '../support/data.ts';
import { fuzz, mutate } from '../support/fuzzing.ts';

const ORIGINAL = Uint8Array.of(0, 0, 0, 0);
const sometimes = (random) => random() < 0.5;
const throwing = (error) => (random) => sometimes(random) || Promise.reject(error);

test('a fuzzer fails unless some input is accepted and some is refused', async () => {
  await fuzz(20, sometimes);
  await fuzz(20, throwing(new AldisError('malformed', 'Refused.')));
  await expect(fuzz(20, () => null)).rejects.toThrow('the decoder accepted no input');
  await expect(fuzz(20, () => true)).rejects.toThrow('no input was refused');
});

test('each of several decoders must accept some input', async () => {
  const options = { decoders: ['first', 'second'] };
  await fuzz(20, (random) => ({ first: sometimes(random), second: sometimes(random) }), options);
  await expect(fuzz(20, (random) => ({ first: sometimes(random) }), options)).rejects.toThrow(
    'second accepted no input',
  );
});

test('tamper-evident input must be accepted unchanged, and only the control round leaves it unchanged', async () => {
  const isUnchanged = (random) => same(mutate(ORIGINAL, random), ORIGINAL);
  await fuzz(20, isUnchanged, { isTamperEvident: true });
  await expect(fuzz(2000, isUnchanged)).rejects.toThrow('accepted no input');
  await expect(fuzz(20, () => false, { isTamperEvident: true })).rejects.toThrow(
    'unchanged input was refused',
  );
});

test('a bug fails a fuzzer and names the round, whether it is thrown, relabelled or swallowed', async () => {
  for (const error of [new TypeError('a bug'), new AldisError('internal', 'a bug')])
    await expect(fuzz(20, throwing(error))).rejects.toThrow(/round \d+: a bug/);
  await expect(fuzz(20, () => recordIfBug(new RangeError('a bug')))).rejects.toThrow(
    /round 0: Aldis recorded a bug:\s+RangeError/,
  );
});
