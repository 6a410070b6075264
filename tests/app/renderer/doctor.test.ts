import { expect, inject, test } from 'vitest';
import { openApp } from '../../support/browser.ts';
import { filesUnder, workspace } from '../../support/workspace.ts';

// Where no tree has been packaged, the shell runs from the checkout, so the short tests cover it too.
const host = inject('host') === 'browser' && process.platform !== 'win32' ? 'checkout' : inject('host');

test('“Check this installation” sends a sample through every carrier, and leaves the home alone', async () => {
  const work = workspace();
  const app = await openApp(work.path('home'), { host });
  await app.button('Check this installation').click();
  const list = app.page.getByRole('list', { name: 'Checks' });
  await list.waitFor({ timeout: 300_000 });
  expect(await list.locator('.failed').allTextContents()).toEqual([]);
  expect(await list.locator('strong').allTextContents()).toEqual(
    expect.arrayContaining([
      'screen',
      'paper',
      'picture',
      'file',
      'multicast',
      'one-way',
      'QUIC',
      'other formats',
      'window',
    ]),
  );
  await app.see(/^All \d+ checks passed/);
  if (host !== 'electron') await app.see('ffmpeg is not on the PATH');
  await app.audit('doctor');
  expect(filesUnder(work.path('home')).filter((name) => !name.startsWith('electron'))).toEqual([
    'keys/identity.json',
  ]);
});
