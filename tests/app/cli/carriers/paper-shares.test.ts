import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { shareInCode } from '../../../../core/paper/shares.ts';
import { printSample } from '../../../support/printing.ts';
import { LONG } from '../../../support/tags.ts';
import { filesUnder, lacks, workspace } from '../../../support/workspace.ts';

test.skipIf(lacks('pdftoppm'))(
  'any two of three sets restore, one does not, and no share is ever stored',
  LONG,
  async () => {
    const { work, json, expectRestores } = await printSample(4000, ['--shares', '2/3']);
    expect(json.files).toEqual([1, 2, 3].map((set) => work.path(`p-${set}.pdf`)));
    expect([
      work.exists('p.pdf'),
      filesUnder(work.path('a/outbox')),
      fs.statSync(json.files[0]).mode & 0o077,
    ]).toEqual([false, [], 0]);
    const scanOf = (pdf) => {
      execFileSync('pdftoppm', ['-r', '200', '-gray', '-singlefile', pdf, pdf]);
      return `${pdf}.pgm`;
    };
    const [first, second, third] = json.files.map(scanOf);
    await expectRestores(third, first);
    await expectRestores(second, third);
    expect((await work.aldis('checker', ['check', second])).json).toMatchObject({
      restores: true,
      shares: { read: [2] },
    });

    const receive = (...scans) => work.aldis('one', ['receive', ...scans, '--out', work.path('out')]);
    expect(await receive(first, first)).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/needs 1 more share.*Only share 1 has/),
    });
    const { codes } = (await work.aldis('checker', ['inspect', first])).json.frames[0];
    const shares = codes.flatMap(({ hex }) => shareInCode(Buffer.from(hex, 'hex')) ?? []);
    expect(shares).toHaveLength(2);
    for (const name of filesUnder(work.path('one')))
      expect(work.read(`one/${name}`).includes(shares[0].subarray(8, 40))).toBe(false);

    work.write('again-4.pdf', 'of an earlier printing');
    const again = ['print', work.path('data'), '--shares', '2/3', '--out', work.path('again.pdf')];
    expect((await work.aldis('a', again)).stderr).toMatch(/again-4.pdf” is not of this printing/);
    expect(await receive(second, scanOf(work.path('again-3.pdf')))).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(
        /Only share 2 has been read. Share 3 in .*again-3.* is of another printing/,
      ),
    });
    expect(work.exists('out')).toBe(false);
  },
);

test('shares that cannot be made are refused before anything is written', async () => {
  const work = workspace();
  for (const flags of [
    ['--shares', '1/3', '--out', work.path('a.pdf')],
    ['--shares', '4/3', '--out', work.path('a.pdf')],
    ['--shares', '2/3', '--out', work.path('a.pdf'), '--passphrase-file', work.write('pass', 'x')],
    ['--shares', '2/3', '--out', work.path('in.pdf'), work.write('in-3.pdf', 'an input')],
  ])
    expect((await work.aldis('home', ['print', '--text', 'hi', ...flags])).status).toBe(2);
  expect(fs.readdirSync(work.path()).filter((name) => name.endsWith('.pdf'))).toEqual(['in-3.pdf']);
});
