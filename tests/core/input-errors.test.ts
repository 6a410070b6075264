import { expect, test } from 'vitest';
import { AldisError } from '../../core/errors.ts';
import { reworded } from '../../core/input-errors.ts';
import { combineShares } from '../../core/paper/shares.ts';
import { decrypt } from '../../core/parcel/encryption.ts';
import { entryFromBytes } from '../../core/parcel/entry.ts';
import { readTar, tarHeaderOf } from '../../core/parcel/tar.ts';
import { collect } from '../../core/streams.ts';
import { randomBytes } from '../support/data.ts';

test.each([
  ['tar', (chunks) => readTar(chunks).next()],
  ['age', (chunks) => collect(decrypt(chunks, {}))],
])('%s calls noise malformed, and passes on a bug in what feeds it', async (_, read) => {
  await expect(read([randomBytes(2000)])).rejects.toMatchObject({ code: 'malformed' });
  const bug = new TypeError('a bug');
  function* failing() {
    yield new Uint8Array(1).fill(97);
    throw bug;
  }
  await expect(read(failing())).rejects.toBe(bug);
});

test('signed but impossible shares and times are malformed', async () => {
  const share = { point: new Uint8Array(33).fill(1) };
  await expect(combineShares([share, share])).rejects.toMatchObject({ code: 'malformed' });
  const entry = { ...entryFromBytes('a', new Uint8Array(0)), mtime: 2 ** 46 };
  await expect(tarHeaderOf(entry)).rejects.toMatchObject({ code: 'malformed' });
});

test('rewording leaves a bug, and so its stack, as it is', () => {
  const bug = new AldisError('internal', 'a bug');
  expect(reworded(bug, () => 'other')).toBe(bug);
  expect(reworded(new AldisError('io', 'a'), (text) => `${text}b`)).toMatchObject({
    code: 'io',
    message: 'ab',
  });
});
