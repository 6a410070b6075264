import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import QRCode from 'qrcode';
import { expect, test } from 'vitest';
import { openApp } from '../../support/browser.ts';
import { LONG } from '../../support/tags.ts';
import { filmedScreenshot } from '../../support/videos.ts';
import { workspace } from '../../support/workspace.ts';

test(
  'two machines pair by camera, and then exchange an encrypted message between contacts only',
  LONG,
  async () => {
    const work = workspace();
    await work.aldis('ann', ['key', 'name', '<i>The Boss</i>']);
    const ann = await openApp(work.path('ann'));
    await ann.goTo('Keys');
    await ann.audit('keys-empty');
    expect(
      await ann.page.locator('.fingerprint.large').evaluate((all) => all.scrollWidth - all.clientWidth),
    ).toBe(0);
    const webcam = work.write('camera.mjpeg', await filmedScreenshot(ann.page));

    await work.aldis('ann', ['pack', '--text', 'early', '--out', work.path('early.aldis')]);
    const bob = await openApp(work.path('bob'), { webcam });
    await bob.goTo('Keys');
    await bob.page.getByLabel('Accept transfers from contacts only').check();
    await bob.goTo('Receive');
    await bob.pick(work.path('early.aldis'));
    await bob.see('Refused: you accept transfers from contacts only');
    expect(await bob.button('Save').count()).toBe(0);

    await bob.goTo('Keys');
    await bob.button('Scan a key').click();
    await bob.see('The key calls itself “<i>The Boss</i>”. Anyone can claim any name.');
    await bob.audit('keys-busy');
    await bob.page.getByLabel('Your name for them').fill('Ann');
    await bob.button('They match: trust it').click();
    await bob.button('Forget').waitFor();
    await bob.audit('keys-finished');
    await bob.goTo('Receive');
    await bob.see('Verified: from your contact Ann');
    await bob.saveInto(work.path('out'));

    const { publicKey } = (await work.aldis('bob', ['key', 'show'])).json;
    await ann.button('Paste a key').click();
    await ann.page.getByLabel('The key, or a full fingerprint').fill(publicKey.slice(0, 100));
    await ann.button('Next').click();
    await ann.see(/cut short|malformed/);
    await ann.audit('keys-failed');
    await ann.button('Cancel').click();
    await QRCode.toFile(work.path('bob.png'), publicKey);
    await ann.button('Open a key file').click();
    await ann.answerPath(work.path('bob.png'));
    await ann.page.getByLabel('Your name for them').fill('Bob');
    await ann.page.keyboard.press('Enter');
    await ann.button('Forget').waitFor();

    await ann.goTo('Send');
    await ann.page.getByLabel('Or type or paste a message').fill('for Bob only');
    await ann.button('Send this text').click();
    await ann.button('Encrypt to contacts').click();
    await ann.dialog().getByLabel('Bob').check();
    await ann.button('Encrypt').click();
    await ann.see('Encrypted to Bob');
    await ann.page.getByRole('radio', { name: 'File' }).check();
    await ann.button('Save as file').click();
    await ann.answerPath(work.path('sealed.aldis'));
    await ann.see(/^Saved /);
    await bob.pick(work.path('sealed.aldis'));
    expect(await bob.page.getByLabel('Received text').inputValue()).toBe('for Bob only');
  },
);

test('a locked key is asked for once, and a wrong parcel passphrase can be retried', LONG, async () => {
  const work = workspace();
  await work.aldis('other', [
    'pack',
    '--text',
    'sealed',
    '--passphrase-file',
    work.write('pass', 'right'),
    '--out',
    work.path('p.aldis'),
  ]);
  await work.aldis('home', ['key', 'lock', '--passphrase-file', work.write('lock', 'my lock')]);
  const app = await openApp(work.path('home'));
  await app.page.getByLabel('Or type or paste a message').fill('hello');
  await app.button('Send this text').click();
  await app.page.getByLabel('Passphrase of your key').fill('my lock');
  await app.dialog().getByRole('button', { name: 'Unlock' }).click();
  await app.see('signed with your key');

  await app.goTo('Receive');
  await app.pick(work.path('p.aldis'));
  for (const [passphrase, outcome] of [
    ['wrong', 'The passphrase is wrong.'],
    ['right', 'Verified intact'],
  ]) {
    await app.page.getByLabel('It is encrypted. Passphrase').fill(passphrase);
    await app.button('Open').click();
    await app.see(outcome);
  }
  await app.button('Trust this key').click();
  await app.page.getByLabel('Your name for them').fill('Other');
  await app.page.keyboard.press('Enter');
  await app.see('Verified: from your contact Other');
});

test('a damaged identity is reported at the start, where a backup can replace it', LONG, async () => {
  const work = workspace();
  work.write('home/keys/identity.json', '');
  const golden = (name) => join(import.meta.dirname, '../../golden/v1', name);
  const app = await openApp(work.path('home'));
  await app.see(/Your identity, .* is damaged/);
  await app.audit('cannot-start');
  await app.button('Restore a backup').click();
  await app.answerPath(golden('backup.age'));
  await app.page
    .getByLabel('Passphrase of the backup')
    .fill(readFileSync(golden('passphrase.txt'), 'utf8').trim());
  await app.button('Restore').click();
  await app.goTo('Keys');
  await app.see('AFF7 318B');
});
