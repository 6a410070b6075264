import { expect, test } from 'vitest';
import { decodeBackup, encodeBackup } from '../../../core/identity/key-text.ts';
import { withLineChecks, withoutLineChecks } from '../../../core/identity/line-checks.ts';
import { randomBytes } from '../../support/data.ts';
import { alice } from '../../support/parcels.ts';

const plain = Buffer.from(randomBytes(370))
  .toString('base64')
  .match(/.{1,64}/g);
const lines = withLineChecks(['-----BEGIN', ...plain, '-----END'].join('\n')).slice(1, -1);
const typed = (change) => withoutLineChecks(change(lines).join('\r\n'));

test.each([
  ['as printed', (all) => all],
  ['with no checks', () => plain],
  ['with some checks', (all) => all.with(2, plain[2]).with(-1, plain.at(-1))],
  ['with one # left out', (all) => all.with(2, all[2].replace('#', ''))],
  ['with every # left out', (all) => all.map((line) => line.replace('#', ''))],
  [
    'with its checks in capitals',
    (all) => all.map((line) => line.replace(/#.*/, (check) => check.toUpperCase())),
  ],
])('a backup that is typed %s is taken', (_, change) => {
  expect(typed(change)).toBe(plain.join('\n'));
});

test.each([
  [
    'a wrong character',
    (all) => all.with(3, `?${all[3].slice(1)}`),
    /^Line 4 after BEGIN is mistyped, in “\?/,
  ],
  ['a short line with no check', (all) => all.with(3, plain[3].slice(1)), /^Line 4 after BEGIN is mistyped/],
  [
    'a slip where no # is typed',
    (all) => all.with(0, all[0].slice(1)).map((line) => line.replace('#', '')),
    /^Line 1 after BEGIN is mistyped/,
  ],
  [
    'a slip where checks have lines of their own',
    (all) => all.with(0, `?${all[0].slice(1)}`).map((line) => line.replace('#', '\n#')),
    /^Line 1 after BEGIN is mistyped/,
  ],
  ['a line twice', (all) => all.toSpliced(2, 0, all[1]), /^Line 2 after BEGIN, .* is repeated/],
  ['two lines skipped', (all) => all.toSpliced(2, 2), /^Line 3 after BEGIN is missing/],
])('%s is located, and no other line is blamed', (_, change, fault) => {
  expect(() => typed(change)).toThrow(fault);
  expect(() => typed(change)).toThrow(/^(?!.+Line \d)/);
});

test('a backup without its last line is called cut short', async () => {
  const page = withLineChecks(await encodeBackup(alice, 'Alice', 'pass'));
  await expect(decodeBackup(page.toSpliced(-2, 1).join('\n'), 'pass')).rejects.toThrow(/cut short/);
});
