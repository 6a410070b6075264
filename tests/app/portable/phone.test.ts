import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { film } from '../../../bench/film.ts';
import { sampleScreen } from '../../../bench/sample-screen.ts';
import { openApp, startAnimation } from '../../support/browser.ts';
import { randomBytes, same } from '../../support/data.ts';
import { golden, openPortable, phone } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { encodeFrames } from '../../support/videos.ts';
import { serveSite } from '../../support/web-site.ts';
import { lacks, workspace } from '../../support/workspace.ts';

/** Nothing sticks out sideways, and every button is large enough for a thumb. */
async function expectToFit({ page }, name) {
  const faults = () =>
    page.evaluate(() =>
      [...document.querySelectorAll('main *, header *, dialog *')].flatMap((element) => {
        const { left, right, width, height } = element.getBoundingClientRect();
        const isSmall = element.matches('.button, nav button') && Math.min(width, height) < 34;
        return width > 1 && (left < -1 || right > document.documentElement.clientWidth + 1 || isSmall)
          ? element.outerHTML.slice(0, 80)
          : [];
      }),
    );
  const { width, height } = page.viewportSize();
  // A canvas takes its new size a frame after the window does.
  await expect.poll(faults, { message: `${name} at ${width}`, timeout: 20_000 }).toEqual([]);
  if (process.env.ALDIS_SCREENSHOTS)
    await page.screenshot({ path: `${process.env.ALDIS_SCREENSHOTS}/phone-${name}-${width}x${height}.png` });
}

const SIZES = [
  [360, 640],
  [430, 860],
  [740, 360],
  [860, 430],
];

test.skipIf(lacks('ffmpeg'))(
  'every view fits a phone either way up, with the picture and the progress both in view',
  LONG,
  async () => {
    const work = workspace();
    await film(CAMERA_PROFILES.laptop, (await sampleScreen(1e6)).showing(2), 0.7, work.path('camera.mjpeg'));
    const app = await openPortable({
      url: (await serveSite()).url,
      webcam: work.path('camera.mjpeg'),
      ...phone(390, 750),
      before: () => {
        const { getUserMedia } = MediaDevices.prototype;
        MediaDevices.prototype.getUserMedia = function (wanted) {
          globalThis.facing ??= wanted.video.facingMode;
          return getUserMedia.call(this, wanted);
        };
        WakeLock.prototype.request = async () => {
          globalThis.isAwake = true;
          return { release: () => Object.assign(globalThis, { isAwake: false }) };
        };
      },
    });
    const { page } = app;
    async function atEachSize(name, check = async () => {}) {
      for (const [width, height] of SIZES) {
        await page.setViewportSize({ width, height });
        await expectToFit(app, name);
        await check();
      }
    }
    await app.button('Start camera').click();
    await page.locator('.percent').waitFor();
    expect(await page.evaluate(() => [globalThis.facing, globalThis.isAwake])).toEqual([
      { ideal: 'environment' },
      true,
    ]);
    await atEachSize('receiving', async () => {
      const main = await page.locator('main').boundingBox();
      for (const part of ['.viewfinder', '.percent', '.block-map']) {
        const { y, height } = await page.locator(part).boundingBox();
        expect([y >= main.y, y + height <= main.y + main.height], part).toEqual([true, true]);
      }
    });
    await app.button('Stop camera').click();
    await app.receive(golden('blocks.aldis'));
    await app.download('Save as a zip');
    await atEachSize('saved');
    for (const view of ['Inbox', 'Keys', 'Send']) {
      await app.goTo(view);
      await atEachSize(view.toLowerCase());
    }
    await page.setViewportSize({ width: 360, height: 640 });
    await app.pick(
      work.write('a rather long name for a file that is sent from a phone.bin', randomBytes(50_000)),
    );
    await app.see(/Expect about/);
    const isInView = (element) => {
      const { top, bottom } = element.getBoundingClientRect();
      return top >= 0 && bottom <= document.querySelector('main').getBoundingClientRect().bottom;
    };
    for (const name of ['Start sending', 'Use a passphrase'])
      await expect.poll(() => app.button(name).evaluate(isInView), { message: name }).toBe(true);
    await atEachSize('ready');
    await startAnimation(app);
    await atEachSize('sending');
  },
);

test.skipIf(lacks('ffmpeg'))(
  'opened from a file on a phone, it explains, and reads a recorded video',
  LONG,
  async () => {
    const work = workspace();
    const content = randomBytes(5000);
    await work.aldis('home', [
      'show',
      work.write('a.bin', content),
      '--out',
      work.path('frames'),
      '--size',
      '1280x720',
      '--seconds',
      0.6,
    ]);
    encodeFrames(work.path('frames'), work.path('film.mp4'));
    const app = await openPortable(phone(390, 750));
    await app.see('gives no live camera to a page that was opened from a file');
    await expectToFit(app, 'from-file');
    expect(await app.button('Start camera').count()).toBe(0);
    await app.pick(work.path('film.mp4'), 'Record a video');
    expect(same(fs.readFileSync((await app.download('Save')).path), content)).toBe(true);
  },
);

test('the app’s own views fit 390 px', LONG, async () => {
  const app = await openApp(workspace().path('home'), phone(390, 750));
  for (const view of ['Receive', 'Inbox', 'Keys', 'Send']) {
    await app.goTo(view);
    await expectToFit(app, `app-${view.toLowerCase()}`);
  }
  await app.page.getByLabel('Or type or paste a message').fill('hello');
  await app.button('Send this text').click();
  for (const carrier of ['Screen', 'Paper', 'Picture', 'File', 'Network', 'Other formats']) {
    await app.page.getByRole('radio', { name: carrier }).check();
    await expectToFit(app, `app-${carrier}`);
  }
});
