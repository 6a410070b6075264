import { execFileSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { openApp } from '../support/browser.ts';
import { randomBytes, same } from '../support/data.ts';
import { asBlock, fileOf, pack } from '../support/parcels.ts';
import { filesUnder, lacks, workspace } from '../support/workspace.ts';

test('the self-test sends a sample through a simulated camera, by keyboard alone', async () => {
  const app = await openApp(workspace().path('home'));
  await app.see('Drop files or folders here');
  const pressUntil = async (name) => {
    for (
      let tabs = 0;
      tabs < 20 && (await app.page.evaluate(() => document.activeElement.textContent)) !== name;
      tabs++
    )
      await app.page.keyboard.press('Tab');
    await app.page.keyboard.press('Enter');
  };
  await pressUntil('Receive');
  await pressUntil('Run a self-test');
  await app.see(/^Receiving \d/);
  await app.audit('receive-busy');
  await app.see('Verified: from your own key');
  await app.see('aldis-self-test.txt');
  await app.button('Start camera').waitFor();
});

test('no camera, a refused permission and an unplugged camera each get their own message', async () => {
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

test('the choice of camera is remembered after quitting', async () => {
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
  await expect.poll(() => first.picker.inputValue(), { timeout: 20_000 }).toBe('fake_device_1');
  await first.app.close();
  expect(await (await open()).picker.inputValue()).toBe('fake_device_1');
});

test('progress survives quitting, can be salvaged and finished, and a forgery fails in words', async () => {
  const work = workspace();
  const files = { 'd/one': randomBytes(500_000, 1), 'd/\u202etwo': randomBytes(4_000_000, 2) };
  const blocks = await pack(files);
  const first = await openApp(work.path('home'));
  await first.goTo('Inbox');
  await first.audit('inbox-empty');
  await first.goTo('Receive');
  await first.pick(work.write('part.aldis', fileOf(blocks.toSpliced(2, 1))));
  await first.see(/Read \d/);
  await first.close();

  const app = await openApp(work.path('home'));
  await app.goTo('Inbox');
  await app.audit('inbox-busy');
  await app.button('Salvage').click();
  await app.dialog().getByRole('button', { name: 'Choose a folder' }).click();
  await app.answerPath(work.path('salvaged'));
  await app.see('Salvaged 1 item from an incomplete parcel');
  await app.see('d/\\u{202e}two');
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
});

test.skipIf(lacks('ffmpeg'))('without ffmpeg, a dropped video is played by the browser', async () => {
  const work = workspace();
  await work.aldis('a', [
    'show',
    work.write('data', randomBytes(10_000)),
    '--size',
    '1280x720',
    '--out',
    work.path('frames'),
    '--seconds',
    0.5,
  ]);
  execFileSync('ffmpeg', [
    '-v',
    'error',
    '-framerate',
    '20',
    '-pattern_type',
    'glob',
    '-i',
    work.path('frames/*.png'),
    '-pix_fmt',
    'yuv420p',
    '-c:v',
    'libvpx',
    '-deadline',
    'realtime',
    '-b:v',
    '20M',
    work.path('film.webm'),
  ]);
  const app = await openApp(work.path('home'), { hostEnv: { PATH: work.path() } });
  await app.goTo('Receive');
  await app.pick(work.path('film.webm'));
  await app.see('Verified intact');
  await vi.waitFor(async () => expect(await app.page.getByRole('alert').count()).toBe(0));
});
