import * as fs from 'node:fs';
import { expect, inject, test } from 'vitest';
import { encodeVideo } from '../../../bench/film.ts';
import { drawFrame, enlarge, FrameSource } from '../../../core/screen/frames.ts';
import { parseScreenCode } from '../../../core/screen/label.ts';
import { layoutFor } from '../../../core/screen/layout.ts';
import { openApp } from '../../support/browser.ts';
import { randomBytes, same } from '../../support/data.ts';
import { pack } from '../../support/parcels.ts';
import { CodeReader } from '../../support/reading.ts';
import { captureFrames } from '../../support/send-view.ts';
import { LONG } from '../../support/tags.ts';
import { lacks, workspace } from '../../support/workspace.ts';

/** These are the page's own work, whatever its host. */
const inBrowser = test.runIf(inject('host') === 'browser');

test.skipIf(lacks('ffmpeg'))(
  'the app saves a video with no ffmpeg of its own, and the command receives it',
  LONG,
  async () => {
    const work = workspace();
    const content = randomBytes(60_000);
    const app = await openApp(work.path('home'), {
      hostEnv: inject('host') === 'browser' ? { PATH: work.path() } : {},
    });
    await app.pickByPath(work.write('sent/f.bin', content));
    await app.page.getByLabel(/^A video recorded/).check();
    await app.button('Save as video').click();
    await app.answerPath(work.path('sent/f.bin'));
    if (app.hasOwnDialogs) await app.button('Replace').click();
    await app.see('it is one of the input files');
    await app.button('Save as video').click();
    await app.answerPath(work.path('sent/f.mp4'));
    await app.see('long enough to receive from');
    await app.audit('send-video');
    expect(fs.readdirSync(work.path('sent'))).toEqual(['f.bin', 'f.mp4']);
    expect(
      (await work.aldis('other', ['receive', work.path('sent/f.mp4'), '--out', work.path('out')])).status,
    ).toBe(0);
    expect(same(work.read('out/f.bin'), content)).toBe(true);
  },
);

inBrowser('one button steps through the speeds with real data, until one is chosen', LONG, async () => {
  const work = workspace();
  const app = await openApp(work.path('home'), { viewport: { width: 900, height: 600 } });
  await app.pick(work.write('f', randomBytes(100_000)));
  await app.button('Find the best speed').click();
  await app.button('Show the codes').click();
  await app.see('Trying each speed');
  async function labelShown() {
    const { frame, ...size } = await captureFrames(app.page, 1, 1);
    return parseScreenCode((await new CodeReader().readFrame({ ...size, data: frame(0) })).codes[0].bytes)
      .label;
  }
  const first = await labelShown();
  expect(first.isTrial).toBe(true);
  await expect.poll(labelShown, { interval: 500 }).toMatchObject({ isTrial: true, speed: first.speed + 1 });
  await app.page.keyboard.press('6');
  await app.see(/Stop when the receiver|cannot keep up/);
  const chosen = await labelShown();
  expect([chosen.speed, chosen.isTrial]).toEqual([6, undefined]);

  // A page that misses most of its refreshes.
  await app.page.evaluate(() => {
    const wait = requestAnimationFrame;
    let count = 0;
    globalThis.requestAnimationFrame = (then) =>
      wait(count++ % 2 ? then : () => setTimeout(() => wait(then), 100));
  });
  await app.see(/This computer cannot keep up: it shows \d+ of/);
});

inBrowser.skipIf(lacks('ffmpeg'))(
  'the receiver shows each speed’s rate and names the best, with its tiles shared among readers',
  LONG,
  async () => {
    const work = workspace();
    const size = { width: 640, height: 360, fps: 4 };
    const source = new FrameSource(await pack({ data: randomBytes(3e6) }));
    // Of a trial that goes round, this camera can make out two speeds.
    const frames = [7, 1].flatMap((speed) => {
      const layout = layoutFor(speed, size, { symbols: 1e6, isTiny: false });
      return Array.from(
        { length: 10 },
        () => enlarge(drawFrame(layout, source.next(layout, true)), layout.modulePixels, size).data,
      );
    });
    await encodeVideo(frames, size, '-pix_fmt yuv420p', work.path('camera.y4m'));
    const app = await openApp(work.path('home'), { webcam: work.path('camera.y4m') });
    await app.page.evaluate(
      () => Object.defineProperty(navigator, 'hardwareConcurrency', { value: 4 }) && null,
    );
    await app.goTo('Receive');
    await app.button('Start camera').click();
    await app.see('Speed 7 is the best');
    const rates = await app.page
      .getByRole('list', { name: 'Measured rates' })
      .getByRole('listitem')
      .allTextContents();
    expect(rates.map((text) => /B\/s$/.test(text))).toEqual([
      true,
      false,
      false,
      false,
      false,
      false,
      true,
      false,
    ]);
    await app.page.locator('.percent').waitFor();
    await app.audit('receive-trial');
  },
);

inBrowser('the camera’s own controls are offered, reach it, and are given back', LONG, async () => {
  const app = await openApp(workspace().path('home'), {
    flags: ['--use-fake-device-for-media-stream=fps=60', '--use-fake-ui-for-media-stream'],
  });
  const { page } = app;
  const devTools = await page.context().newCDPSession(page);
  const { browserContextId } = (await devTools.send('Target.getTargetInfo')).targetInfo;
  await (await page.context().browser().newBrowserCDPSession()).send('Browser.grantPermissions', {
    browserContextId,
    permissions: ['videoCapture', 'cameraPanTiltZoom'],
  });
  await page.evaluate(() => {
    // Chromium's fake camera checks modes and reports values, but always says that it is manual.
    const { applyConstraints } = MediaStreamTrack.prototype;
    MediaStreamTrack.prototype.applyConstraints = async function (wanted) {
      await applyConstraints.call(this, wanted);
      if (this.readyState === 'live') globalThis.accepted = { ...globalThis.accepted, ...wanted.advanced[0] };
    };
  });
  const accepted = () => page.evaluate(() => globalThis.accepted);
  const settings = () =>
    page.locator('video').evaluate((video) => video.srcObject?.getTracks()[0].getSettings());
  await app.goTo('Receive');
  await app.button('Start camera').click();
  await app.see(/60 fps/);
  await page.getByText('Camera settings').click();
  await page.getByLabel('Resolution').selectOption('480');
  await page.getByLabel('Frame rate').selectOption('15');
  await app.see(/×480, 15 fps/);
  for (const [name, value] of [
    ['Exposure', '20'],
    ['Focus', '30'],
    ['Zoom', '200'],
  ])
    await page.getByRole('slider', { name }).fill(value);
  await expect.poll(settings).toMatchObject({
    exposureMode: 'manual',
    exposureTime: 20,
    focusMode: 'manual',
    focusDistance: 30,
    zoom: 200,
  });
  await app.audit('receive-settings');
  await page.getByLabel('Automatic exposure').check();
  await expect.poll(accepted).toMatchObject({ exposureMode: 'continuous', focusMode: 'manual' });
  await app.button('Stop camera').click();
  await expect.poll(accepted).toMatchObject({ focusMode: 'continuous', zoom: 100 });
});
