import { expect, test } from 'vitest';
import { equalBytes } from '../../../core/bytes.ts';
import { denseCode } from '../../../core/paper/label.ts';
import { createShares, packOptionsForShares } from '../../../core/paper/shares.ts';
import { HeldShares } from '../../../core/station/keys/held-shares.ts';
import { fuzz, fuzzOptions, mutate } from '../../support/fuzzing.ts';
import { alice, mallory, manifestIn, pack } from '../../support/parcels.ts';

const { alias, encryption } = packOptionsForShares({ needed: 3, total: 4 });
const manifest = { ...manifestIn(await pack({ a: 'a' }, { alias })), encrypted: true };
const shares = await createShares(alice, manifest, encryption.passphrase);

function ringOf(held) {
  const ring = new HeldShares();
  const label = { printout: 'abcd', page: 1, pages: 1, cell: 1, cells: 63, columns: 7 };
  for (const share of held) ring.addIfShare(denseCode(label, share), 'scan.png');
  return ring;
}

test('every three of four shares give the passphrase, and a forged one is named and takes no part', async () => {
  const [strangers] = await createShares(mallory, manifest, encryption.passphrase);
  const altered = shares[1].with(10, shares[1][10] ^ 1);
  for (const left of shares)
    expect(
      await ringOf([strangers, altered, ...shares.filter((share) => share !== left)]).passphraseFor(manifest),
    ).toBe(encryption.passphrase);
  await expect(ringOf([strangers, altered, shares[2], shares[2]]).passphraseFor(manifest)).rejects.toThrow(
    /needs 2 more shares.*Share 1 in “scan.png” is forged.*Share 2 in “scan.png” is forged/,
  );
});

test('no altered share counts', fuzzOptions, async () => {
  await fuzz(
    200,
    (random) => {
      const share = mutate(shares[0], random, 140);
      const { held } = ringOf([share]).countFor(manifest);
      expect(held).toBe(Number(equalBytes(share.subarray(0, shares[0].length), shares[0])));
      return held;
    },
    { isTamperEvident: true },
  );
});
