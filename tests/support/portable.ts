import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { bundledPath } from '../../app/main/system/bundled.ts';
import { launchChromium } from '../../bench/harness.ts';
import { pageActions } from './browser.ts';
import { collectPageErrors } from './page-errors.ts';

export const PAGE_URL = pathToFileURL(bundledPath('aldis.html')).href;
export const golden = (name) => join(import.meta.dirname, '../golden/v1', name);
export const GOLDEN_PASSPHRASE = readFileSync(golden('passphrase.txt'), 'utf8').trim();
export const phone = (width, height) => ({
  viewport: { width, height },
  deviceScaleFactor: 2,
  isMobile: true,
  hasTouch: true,
});

/**
 * Opens the one-file page. The test fails on any page error, any request for something else, and any console error
 * that `excuses` does not match. `before` runs in the page, ahead of the page's own script.
 */
export async function openPortable({
  url = PAGE_URL,
  webcam = undefined,
  before = undefined,
  excuses = undefined,
  ...contextOptions
} = {}) {
  const browser = await launchChromium(webcam);
  const page = await (
    await browser.newContext({ viewport: { width: 1280, height: 720 }, ...contextOptions })
  ).newPage();
  page.setDefaultTimeout(90_000);
  const faults = await collectPageErrors(page, excuses);
  const isOwnUrl = url === PAGE_URL ? (other) => other === url : (other) => other.startsWith(url);
  page
    .context()
    .on(
      'request',
      (request) =>
        /^(blob|data):/.test(request.url()) ||
        isOwnUrl(request.url()) ||
        faults.push(`requested ${request.url()}`),
    );
  page.on('dialog', (dialog) => dialog.accept());
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  if (before) await page.addInitScript(before);
  await page.goto(url);
  const app = pageActions({ page }, true);
  return {
    ...app,
    faults,
    close: () => browser.close(),
    async receive(...files) {
      await app.goTo('Receive');
      await app.pick(files);
    },
    /** Clicks a button, and returns the downloaded file's suggested name and its path. */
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
