import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { openApp } from '../../support/browser.ts';
import { openPortable } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { lacks, workspace } from '../../support/workspace.ts';

test.skipIf(lacks('pdftoppm'))(
  'the app prints shares, and the page restores them one keeper at a time',
  LONG,
  async () => {
    const work = workspace();
    const app = await openApp(work.path('home'));
    await app.pick(work.write('seed.txt', 'abandon ability able'));
    await app.page.getByRole('radio', { name: 'Paper' }).check();
    await app.page.getByLabel('Add a cover sheet').check();
    await app.page.getByLabel('Split it among keepers').check();
    await app.see('3 shares, one for each keeper, each of a cover and 1 page');
    work.write('vault-2.pdf', 'an earlier share');
    await app.button('Save PDF').click();
    await app.answerPath(work.path('vault.pdf'));
    await app.see(/vault-2.pdf” already exists/);
    await app.button('Replace').click();
    await app.see('The other 2 shares are beside it');
    await app.see('Page 1 of 9');
    await app.audit('send-shares');
    await app.close();
    expect(String(execFileSync('pdftotext', [work.path('vault-2.pdf'), '-']))).not.toContain('seed.txt');
    const scanOf = (set) =>
      execFileSync('pdftoppm', ['-r', '150', '-gray', '-f', '3', work.path(`vault-${set}.pdf`)], {
        maxBuffer: 2 ** 24,
      });

    const page = await openPortable();
    await page.receive(work.write('third.pgm', scanOf(3)));
    await page.see(/needs 1 more share.*Only share 3/);
    await page.audit('receive-shares');
    await page.receive(work.write('first.zip', zipSync({ 'scan.pgm': scanOf(1) })));
    await page.see('Verified intact');
    expect(String(readFileSync((await page.download(/^Save/)).path))).toBe('abandon ability able');
  },
);
