import QRCode from 'qrcode';
import sharp from 'sharp';
import { expect, inject, test } from 'vitest';
import { openApp, UNCLOSED_FRAME_ERROR } from '../../support/browser.ts';
import { openPortable } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { workspace } from '../../support/workspace.ts';

/** A camera's film of the public key of someone who calls herself Ann. */
async function filmOfKey(work) {
  await work.aldis('ann', ['key', 'name', 'Ann']);
  const { publicKey } = (await work.aldis('ann', ['key', 'show'])).json;
  const photo = await sharp(await QRCode.toBuffer(publicKey, { scale: 5, errorCorrectionLevel: 'L' }))
    .resize(1280, 720, { fit: 'contain', background: 'white' })
    .jpeg()
    .toBuffer();
  return work.write('camera.mjpeg', Buffer.concat([photo, photo]));
}

/**
 * Aldis's reader takes its frames from the track, and the fallback takes them from the video element. So while
 * `globalThis.isBlank`, this gives Aldis's reader blank frames, and leaves the fallback the real picture.
 */
function blankTheReadersFrames() {
  const blank = new OffscreenCanvas(320, 240);
  blank.getContext('2d').fillRect(0, 0, 320, 240);
  const Processor = MediaStreamTrackProcessor;
  Object.assign(globalThis, { isBlank: true, blankFrames: 0 });
  globalThis.MediaStreamTrackProcessor = class {
    constructor(init) {
      this.readable = this.frames(new Processor(init).readable);
    }

    async *frames(real) {
      for await (const frame of real) {
        if (globalThis.isBlank) {
          frame.close();
          globalThis.blankFrames++;
          yield new VideoFrame(blank, { timestamp: 0 });
        } else yield frame;
      }
    }
  };
}

async function startScanning(app) {
  await app.goTo('Keys');
  await app.page.evaluate(blankTheReadersFrames);
  await app.button('Scan a key').click();
}

test('zxing’s JavaScript reader finds a key that Aldis’s own reader does not', LONG, async () => {
  const work = workspace();
  const app = await openApp(work.path('bob'), {
    webcam: await filmOfKey(work),
    excuses: UNCLOSED_FRAME_ERROR,
  });
  await startScanning(app);
  await app.see('The key calls itself “Ann”');
  expect(await app.page.evaluate(() => globalThis.blankFrames)).toBeGreaterThan(0);
});

test.skipIf(inject('host') !== 'browser')(
  'the one-file page has no fallback, and pairs by its own reader',
  LONG,
  async () => {
    const page = await openPortable({ webcam: await filmOfKey(workspace()), excuses: UNCLOSED_FRAME_ERROR });
    await startScanning(page);
    // Several times as long as the app waits before it tries the fallback.
    await expect.poll(() => page.page.evaluate(() => globalThis.blankFrames)).toBeGreaterThan(100);
    expect(await page.dialog().getByRole('heading').textContent()).toBe('Scan a public key');
    await page.page.evaluate(() => Object.assign(globalThis, { isBlank: false }) && null);
    await page.see('The key calls itself “Ann”');
    await page.button('They match: trust it').click();
    await page.button('Forget').waitFor();
  },
);
