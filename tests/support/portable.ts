import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { bundledPath } from '../../app/main/system/bundled.ts';
import { launchChromium } from '../../bench/harness.ts';
import { driving } from './browser.ts';

export const PAGE_URL = pathToFileURL(bundledPath('aldis.html')).href;
export const golden = (name) => join(import.meta.dirname, '../golden/v1', name);
export const GOLDEN_PASSPHRASE = readFileSync(golden('passphrase.txt'), 'utf8').trim();
export const phone = (width, height) => ({
  viewport: { width, height },
  deviceScaleFactor: 2,
  isMobile: true,
  hasTouch: true,
});

/** Opens the one-file page. The test fails on any page error, policy violation or request. `before` runs in it first. */
export async function openPortable({
  url = PAGE_URL,
  webcam = undefined,
  before = undefined,
  excuses = /(?!)/,
  ...contextOptions
} = {}) {
  const browser = await launchChromium(webcam);
  const page = await (
    await browser.newContext({ viewport: { width: 1280, height: 720 }, ...contextOptions })
  ).newPage();
  page.setDefaultTimeout(90_000);
  const faults = [];
  const own = url === PAGE_URL ? (other) => other === url : (other) => other.startsWith(url);
  page
    .context()
    .on(
      'request',
      (request) =>
        /^(blob|data):/.test(request.url()) ||
        own(request.url()) ||
        faults.push(`requested ${request.url()}`),
    );
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => message.type() === 'error' && !excuses.test(message.text()) && faults.push(message.text()),
  );
  page.on('dialog', (dialog) => dialog.accept());
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  if (before) await page.addInitScript(before);
  await page.goto(url);
  const app = driving({ page }, true);
  return {
    ...app,
    faults,
    close: () => browser.close(),
    async receive(...files) {
      await app.goTo('Receive');
      await app.pick(files);
    },
    /** The path of what the button downloads, and the name that it is given. */
    async download(button) {
      const [download] = await Promise.all([page.waitForEvent('download'), app.button(button).click()]);
      return { name: download.suggestedFilename(), path: await download.path() };
    },
    async open(passphrase) {
      await page.getByLabel('It is encrypted').fill(passphrase);
      await app.button('Open').click();
    },
    async fingerprint() {
      await app.goTo('Keys');
      return (await page.locator('.fingerprint.large').textContent()).replaceAll(' ', '').toLowerCase();
    },
  };
}
