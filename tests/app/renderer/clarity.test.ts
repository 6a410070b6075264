// That the app says what is happening, where the user is looking.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DiskStation } from '../../../app/main/system/disk-station.ts';
import { encodeKeyCard } from '../../../core/identity/key-text.ts';
import { byKeyboard, focusOf, openApp, UNCLOSED_FRAME_ERROR } from '../../support/browser.ts';
import { randomBytes } from '../../support/data.ts';
import { alice, fileOf, mallory, manifestIn, pack } from '../../support/parcels.ts';
import { cover } from '../../support/pictures.ts';
import { LONG } from '../../support/tags.ts';
import { filesUnder, workspace } from '../../support/workspace.ts';

test(
  'Send has a list that keeps its text, cover and encryption, and sends again, by keyboard',
  LONG,
  async () => {
    const work = workspace();
    const app = await openApp(work.path('home'));
    const { page } = app;
    const listed = () =>
      page.getByRole('list', { name: 'What is being sent' }).locator('bdi').allTextContents();
    const settled = (names) =>
      expect
        .poll(listed)
        .toEqual(names)
        .then(() => page.locator('.carriers').waitFor());
    await app.see('Drop files or folders here');
    await byKeyboard(app, /^Or type or paste/, null);
    await page.keyboard.type('See attached');
    await page.keyboard.press('Control+Enter');
    await settled(['See attached']);
    await expect.poll(() => focusOf(app)).toMatch(/^A message/);
    await app.pick([work.write('one.txt', 'one'), work.write('two.bin', randomBytes(9000))]);
    await settled(['one.txt', 'two.bin', 'See attached']);

    await byKeyboard(app, /^Screen/, 'ArrowRight');
    await page.keyboard.press('ArrowRight');
    const chooser = page
      .getByRole('region', { name: 'Drop a cover picture here' })
      .getByRole('button', { name: 'Choose files' });
    await app.pick(work.write('cat.png', await cover(400, 400).png().toBuffer()), chooser);
    await app.see('“cat.png” has room for');
    await byKeyboard(app, /^Remove one.txt/);
    await settled(['two.bin', 'See attached']);
    expect(await focusOf(app)).not.toBe('the body');
    await byKeyboard(app, /^Encrypt to contacts/);
    await byKeyboard(app, /^Myself/, 'Space');
    await byKeyboard(app, /^Encrypt$/);
    await app.see('Encrypted to Myself');
    await app.see('“cat.png” has room for');
    await app.audit('send-list');
    await app.pick(work.write('other/two.bin', 'another of that name'));
    await app.see('Two of the paths are named “two.bin”');
    await settled(['two.bin', 'See attached']);

    await page.getByRole('radio', { name: 'Screen', exact: true }).check();
    await page.keyboard.press('Control+Enter');
    await app.button('Show the codes').click();
    await page.getByRole('timer').getByText('0:01').waitFor();
    expect(await page.locator('.stage-title bdi').textContent()).toBe('An encrypted transfer');
    await page.keyboard.press('Escape');
    await byKeyboard(app, /^Send something else/);
    expect(await page.getByLabel('Or type or paste').inputValue()).toBe('See attached');

    await byKeyboard(app, /^Inbox/);
    await app.see(/ent by screen/);
    await byKeyboard(app, /^Send again/);
    await settled(['two.bin', 'See attached']);
    await app.see('Encrypted to Myself');
    await byKeyboard(app, /^Remove encryption/);
    await page.locator('.carriers').waitFor();
    await byKeyboard(app, /^Use a passphrase/);
    await byKeyboard(app, /^Generate one/);
    const generated = await page.locator('.passphrase').textContent();
    expect(generated).toMatch(/^([a-z]+ ){6}[a-z]+$/);
    await app.audit('send-passphrase');
    await byKeyboard(app, /^Encrypt$/);
    await app.button('Show it').click();
    await app.see(generated);

    await byKeyboard(app, /^Inbox/);
    await app.button('Send again').waitFor();
    await byKeyboard(app, /^Clear the history/);
    await byKeyboard(app, /^Clear$/);
    await app.see('Nothing has crossed the gap yet');
    expect(work.exists('home/history.jsonl')).toBe(false);
  },
);

test('work goes on out of sight, says how it ended, and is not dropped unasked', LONG, async () => {
  const work = workspace();
  const app = await openApp(work.path('home'));
  const { page } = app;
  const choose = (name) => page.getByRole('radio', { name, exact: true }).check();
  const source = work.write('data', randomBytes(150_000));
  await app.pickByPath(source);
  await choose('Paper');
  await app.button('Save PDF').click();
  await app.answerPath(work.path('a.pdf'));
  await choose('File');
  await app.button('Send something else').click();
  await app.see('Stop what is under way?');
  await page.keyboard.press('Escape');
  await app.goTo('Keys');
  await app.see('Drawing pages: done');
  expect(work.exists('a.pdf')).toBe(true);

  await app.goTo('Send');
  await choose('Paper');
  await page.getByLabel('Split it among keepers').check();
  await app.button('Save PDF').click();
  await app.answerPath(work.path('shares/v.pdf'));
  await expect.poll(() => filesUnder(work.path('shares'))).not.toEqual([]);
  await app.button('Cancel').click();
  await expect.poll(() => filesUnder(work.path('shares'))).toEqual([]);

  await app.button('Add a message').click();
  await page.keyboard.press('Escape');
  await page.locator('.carriers').waitFor();
  rmSync(source);
  await app.button('Encrypt to contacts').click();
  await page.getByLabel('Myself').check();
  await app.button('Encrypt').click();
  await app.see('It has not been encrypted');
  expect(await page.locator('.carriers').isVisible()).toBe(false);
  await app.button('Go on without encryption').click();
  await page.locator('.carriers').waitFor();
});

test('Receive names what comes, puts the newest in view, and has no dead ends', LONG, async () => {
  const work = workspace();
  const station = new DiskStation(work.path('home'));
  const byNetwork = await pack({ 'site/index': randomBytes(3000) }, { alias: 'the site' });
  const inbox = await station.openInbox();
  await inbox.acceptManifest(manifestIn(byNetwork), byNetwork.at(-1).read());
  inbox.noteChannel(inbox.list()[0], 'network', { mode: 'unicast', on: '7123' });
  await station.close();
  const app = await openApp(work.path('home'), {
    excuses: UNCLOSED_FRAME_ERROR,
    flags: ['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'],
  });
  const { page } = app;
  const give = async (name, blocks) => app.pick(work.write(name, fileOf(await blocks)));
  await app.goTo('Inbox');
  await app.see('Nothing can be salvaged: it is small');
  await app.button('Resume').click();
  expect(await page.getByLabel(/^Offer’s name/).inputValue()).toBe('the site');
  await expect.poll(() => page.locator('input[name=on]').inputValue()).toBe('7123');
  expect(await page.locator('video').count()).toBe(0);
  await page.getByRole('radio', { name: 'Camera and files' }).check();

  await app.pick(work.write('noise.png', 'not a picture'));
  await app.see('Cannot read “noise.png”');
  await app.pick(work.write('ann.key', encodeKeyCard(alice, 'Ann')));
  await app.see('That is a public key, which calls itself “Ann”');
  await app.audit('receive-key');
  await byKeyboard(app, /^Pair$/);
  expect(await page.getByLabel('Your name for them').inputValue()).toBe('Ann');
  await byKeyboard(app, /^They match/);
  await app.see('That is the key of your contact Ann');

  const large = await pack({ 'photos/a': randomBytes(2_600_000), 'notes.txt': 'notes' });
  await give('part.aldis', large.slice(1));
  await app.see('photos, notes.txt');
  await give('part.aldis', large.slice(1));
  await app.see('it added nothing');
  await give('first.aldis', pack({ 'first.txt': 'first' }));
  await expect.poll(() => focusOf(app)).toMatch(/^first.txtVerified: from your contact Ann/);
  expect(await page.getByRole('article').locator('.fingerprint').count()).toBe(0);
  await byKeyboard(app, /^Fingerprint/);
  expect(await page.getByRole('article').locator('.fingerprint').count()).toBe(1);
  await app.audit('receive-several');

  await app.button('Change folder').click();
  if (app.hasOwnDialogs) {
    work.write('typed/inner/file', '');
    await page.getByLabel('Path', { exact: true }).fill(work.path('typed'));
    await app.button('inner').waitFor();
  }
  await app.answerFolder(work.path('out'));
  await app.see(`Saves into ${work.path('out')}`);
  await byKeyboard(app, /^Save$/);
  await expect.poll(() => focusOf(app)).toMatch(/^Saved 1 item/);
  await byKeyboard(app, /^Save what Ann sends/, 'Space');
  await give('first.aldis', pack({ 'first.txt': 'first' }));
  await app.see('You saved this same transfer on');
  await app.see('Saved 1 item automatically');

  await give('sealed.aldis', pack({ 'second.txt': 'second' }, { encryption: { passphrase: 'right' } }));
  await expect.poll(() => focusOf(app)).toBe('It is encrypted. Passphrase');
  await page.keyboard.type('wrong\n');
  await app.see('The passphrase is wrong');
  await expect.poll(() => focusOf(app)).toBe('It is encrypted. Passphrase');
  await app.audit('receive-wrong-passphrase');
  await page.keyboard.type('right\n');
  await expect.poll(() => focusOf(app)).toMatch(/^Saved 1 item automatically.*It came encrypted/);
  expect(String(work.read('out/second.txt'))).toBe('second');
  await give('stranger.aldis', pack({ 'third.txt': 'third' }, { identity: mallory }));
  await app.see('Verified intact, but from an unknown key');
  expect(work.exists('out/third.txt')).toBe(false);

  await app.button('Start camera').click();
  await app.goTo('Inbox');
  await app.see('third.txt');
  await page.getByRole('region', { name: 'Under way' }).getByText('Camera on').waitFor();
  await app.audit('inbox-named');
  await byKeyboard(app, /^Camera on/);
  await app.button('Stop camera').click();
  await page.getByRole('region', { name: 'Under way' }).waitFor({ state: 'detached' });
});
