import { expect, test } from 'vitest';
import { byKeyboard, focusOf, openApp, UNCLOSED_FRAME_ERROR } from '../../support/browser.ts';
import { randomBytes, same } from '../../support/data.ts';
import { asBlock, fileOf, pack } from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { filesUnder, workspace } from '../../support/workspace.ts';

test('the self-test sends a sample through a simulated camera, by keyboard alone', LONG, async () => {
  const home = workspace().path('home');
  const app = await openApp(home, { excuses: UNCLOSED_FRAME_ERROR });
  await app.see('Drop files or folders here');
  await byKeyboard(app, /^Receive$/);
  await byKeyboard(app, /^Run a self-test/);
  await app.see(/^Receiving \d/);
  await app.audit('receive-busy');
  await app.see('The self-test passed');
  await expect.poll(() => focusOf(app)).toMatch(/^The self-test passed/);
  await expect.poll(() => filesUnder(`${home}/inbox`)).toEqual([]);
  await app.page.locator('.count').waitFor({ state: 'detached' });
  await app.audit('receive-self-test');
  await app.button('Start camera').waitFor();
});

test('no camera, a refused permission and an unplugged camera each get their own message', LONG, async () => {
  const app = await openApp(workspace().path('home'), {
    flags: ['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'],
  });
  await app.goTo('Receive');
  await app.button('Start camera').click();
  await app.page.getByLabel('Camera', { exact: true }).waitFor();
  await app.page
    .locator('video')
    .evaluate((video) => video.srcObject.getTracks()[0].dispatchEvent(new Event('ended')));
  await app.see('The camera was unplugged');
  for (const [name, message] of [
    ['NotFoundError', 'No camera was found'],
    ['NotAllowedError', 'Permission to use the camera was refused'],
  ]) {
    await app.page.evaluate((error) => {
      navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', error));
    }, name);
    await app.button('Start camera').click();
    await app.see(message);
  }
});

test('the choice of camera is remembered after quitting', LONG, async () => {
  const home = workspace().path('home');
  const open = async () => {
    const app = await openApp(home, {
      flags: ['--use-fake-device-for-media-stream=device-count=2', '--use-fake-ui-for-media-stream'],
    });
    await app.goTo('Receive');
    await app.button('Start camera').click();
    return { app, picker: app.page.getByLabel('Camera', { exact: true }) };
  };
  const first = await open();
  await first.picker.selectOption('fake_device_1');
  await expect.poll(() => first.picker.inputValue()).toBe('fake_device_1');
  await first.app.close();
  expect(await (await open()).picker.inputValue()).toBe('fake_device_1');
});

test(
  'progress survives quitting, can be salvaged and finished, and a forgery fails in words',
  LONG,
  async () => {
    const work = workspace();
    const files = { 'd/one': randomBytes(500_000, 1), 'd/\u202etwo': randomBytes(4_000_000, 2) };
    const blocks = await pack(files);
    const first = await openApp(work.path('home'));
    await first.goTo('Inbox');
    await first.audit('inbox-empty');
    await first.goTo('Receive');
    await first.pick(work.write('part.aldis', fileOf(blocks.toSpliced(2, 1))));
    await first.see(/^Read it/);
    await first.close();

    const app = await openApp(work.path('home'));
    await app.goTo('Inbox');
    await app.audit('inbox-busy');
    await app.button('Salvage').click();
    await app.dialog().getByRole('button', { name: 'Choose a folder' }).click();
    await app.answerFolder(work.path('salvaged'));
    await app.see('Salvaged 1 file; 1 file did not arrive');
    await app.see('d/\\u{202e}two');
    await expect.poll(() => focusOf(app)).toMatch(/^Salvaged/);
    await app.audit('receive-salvaged');
    expect(filesUnder(work.path('salvaged'))).toEqual(['d/one']);

    const [manifest] = await pack({ forged: 'text' });
    await app.pick(work.write('forged.aldis', fileOf([asBlock('manifest', manifest.read().with(170, 0))])));
    await app.see('Failed. Nothing was saved.');
    await app.audit('receive-failed');
    await app.pick(work.write('rest.aldis', fileOf([blocks[2]])));
    await app.saveInto(work.path('out'));
    expect(same(work.read('out/d/\u202etwo'), files['d/\u202etwo'])).toBe(true);

    await app.goTo('Inbox');
    await app.button('Export as JSON').click();
    await app.answerPath(work.path('history.json'));
    await app.see(/^Saved .*history.json/);
    await app.audit('inbox-finished');
    expect(JSON.parse(work.read('history.json')).map(({ how }) => how)).toEqual(['salvaged', 'saved']);
  },
);

test('an earlier version that completes on a newer one’s data is labelled as such', LONG, async () => {
  const work = workspace();
  const [one, two] = await Promise.all(
    ['one', 'two'].map((name) => pack({ big: randomBytes(2_500_000), [name]: name })),
  );
  const app = await openApp(work.path('home'));
  await app.goTo('Receive');
  await app.pick(work.write('one.aldis', fileOf(one.slice(1))));
  await app.see(/^Read it/);
  await app.pick(work.write('two.aldis', fileOf(two)));
  const cardOf = (name) =>
    app.page.getByRole('article').filter({ has: app.page.getByText(name, { exact: true }) });
  await cardOf('one').getByText('It is not what you gave last.').waitFor();
  expect(await cardOf('two').textContent()).not.toContain('earlier transfer');
  await app.audit('receive-earlier');
});
