import { mkdirSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { launchChromium, startBrowserHost } from '../../bench/harness.ts';

/** Opens the real app in Chromium. The test fails on any page error, policy violation or outside request. */
export async function openApp(
  home,
  { webcam = undefined, flags = [], hostEnv = {}, ...contextOptions } = {},
) {
  const [host, browser] = await Promise.all([startBrowserHost(home, hostEnv), launchChromium(webcam, flags)]);
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...contextOptions });
  const page = await context.newPage();
  page.setDefaultTimeout(45_000);
  const { origin } = new URL(host.url);
  const faults = [];
  context.on(
    'request',
    (request) =>
      request
        .url()
        .replace(/^blob:/, '')
        .startsWith(`${origin}/`) || faults.push(`left the origin: ${request.url()}`),
  );
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  let closing = null;
  const close = () => {
    closing ??= browser.close().then(host.stop);
    return closing;
  };
  onTestFinished(async () => {
    await close();
    expect(faults).toEqual([]);
  });
  await page.goto(host.url);
  return { ...driving(page), close };
}

/** What the tests do with a page of the app, in either host. */
export function driving(page) {
  const button = (name) => page.getByRole('button', { name, exact: typeof name === 'string' });
  const dialog = () => page.getByRole('dialog').last();
  return {
    page,
    button,
    dialog,
    goTo: (view) => page.getByRole('navigation').getByRole('button', { name: view }).click(),
    see: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    async pick(files, chooser = 'Choose files') {
      const [opened] = await Promise.all([page.waitForEvent('filechooser'), button(chooser).click()]);
      await opened.setFiles(files);
    },
    /** Answers the app's own path dialog. */
    async answerPath(path) {
      await page.getByLabel('Path', { exact: true }).fill(path);
      await page.keyboard.press('Enter');
    },
    async saveInto(folder) {
      await button('Change folder').click();
      await this.answerPath(folder);
      await button('Save').click();
      await this.see(/^Saved \d/);
    },
    /** Fails on any serious accessibility violation, in either theme. With ALDIS_SCREENSHOTS set, also keeps pictures. */
    async audit(name) {
      const { default: axe } = await import('axe-core');
      await page.evaluate(axe.source);
      const folder = process.env.ALDIS_SCREENSHOTS;
      for (const colorScheme of ['dark', 'light']) {
        await page.emulateMedia({ colorScheme });
        const { violations } = await page.evaluate(() => globalThis.axe.run());
        const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
        expect(serious.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} at ${nodes[0].html}`)).toEqual(
          [],
        );
        if (!folder) continue;
        mkdirSync(folder, { recursive: true });
        const size = page.viewportSize();
        for (const [width, height] of [
          [1920, 1080],
          [1280, 720],
        ]) {
          await page.setViewportSize({ width, height });
          await page.screenshot({ path: `${folder}/${name}-${colorScheme}-${height}.png` });
        }
        await page.setViewportSize(size);
      }
    },
  };
}

/** Starts the Send view's animation, past the flicker warning. */
export async function startAnimation({ button, see }) {
  await button('Start sending').click();
  await see('photosensitive');
  await button('Show the codes').click();
}
