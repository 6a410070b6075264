import { mkdirSync, statSync } from 'node:fs';
import { expect, inject, onTestFinished } from 'vitest';
import { HOSTS } from './hosts.ts';
import { collectPageErrors } from './page-errors.ts';

/** Chromium sometimes logs this error after a camera track has stopped, although every frame of the track was closed. */
export const UNCLOSED_FRAME_ERROR = /^A VideoFrame was garbage collected/;

/**
 * Opens the real app in this run's host. The test fails on any page error, any request outside the app's origin,
 * and any console error that `excuses` does not match.
 */
export async function openApp(
  home,
  { host = inject('host'), webcam = undefined, flags = [], hostEnv = {}, excuses = undefined, ...rest } = {},
) {
  const contextOptions = { viewport: { width: 1280, height: 720 }, ...rest };
  const opened = await HOSTS[host](home, { webcam, flags, hostEnv, contextOptions });
  const { page, url } = opened;
  page.setDefaultTimeout(90_000);
  const origin = url ? new URL(url).origin : 'aldis://app';
  const faults = await collectPageErrors(page, excuses);
  page.context().on('request', (request) => {
    if (
      !request
        .url()
        .replace(/^blob:/, '')
        .startsWith(`${origin}/`)
    )
      faults.push(`left the origin: ${request.url()}`);
  });
  let closing = null;
  const close = () => {
    closing ??= opened.close();
    return closing;
  };
  onTestFinished(async () => expect([...(await close()), ...faults].join('\n')).toBe(''));
  if (url) await page.goto(url);
  // The packaged tree serves the same pages as the browser host, so their accessibility is audited only there.
  return { ...pageActions(opened, host !== 'packaged'), host, close };
}

/** What a user can do in a page. Only a host that uses the system's file dialogs has `answerDialog`. */
export function pageActions({ page, answerDialog }, isAudited) {
  const button = (name) => page.getByRole('button', { name, exact: typeof name === 'string' });
  const dialog = () => page.getByRole('dialog').last();
  return {
    page,
    button,
    dialog,
    hasOwnDialogs: !answerDialog,
    goTo: (view) => page.getByRole('navigation').getByRole('button', { name: view }).click(),
    see: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    /** `chooser` is a button, or the name of one. */
    async pick(files, chooser = 'Choose files') {
      const target = typeof chooser === 'string' ? button(chooser).first() : chooser;
      if (answerDialog) return answerDialog([files].flat()).then(() => target.click());
      const [opened] = await Promise.all([page.waitForEvent('filechooser'), target.click()]);
      await opened.setFiles(files);
    },
    /** Gives the app a path rather than an upload, which would lose executable bits and empty folders. */
    async pickByPath(path) {
      if (answerDialog)
        return this.pick(path, statSync(path).isDirectory() ? 'Choose a folder' : 'Choose files');
      await button('Pick by path').click();
      await this.answerPath(path);
    },
    async drop(files, zone) {
      await page.evaluate((paths) => Object.assign(globalThis, { droppedPaths: paths }) && null, files);
      const { x, y } = await page.getByText(zone).boundingBox();
      const input = await page.context().newCDPSession(page);
      const data = { items: [], files, dragOperationsMask: 1 };
      for (const type of ['dragEnter', 'dragOver', 'drop'])
        await input.send('Input.dispatchDragEvent', { type, x, y, data });
    },
    async answerPath(path) {
      if (answerDialog) return answerDialog([path]);
      await page.getByLabel('Path', { exact: true }).fill(path);
      await page.keyboard.press('Enter');
    },
    /** The system's dialog returns only a folder that exists. The app's own dialog also accepts a new name. */
    async answerFolder(path) {
      if (answerDialog) mkdirSync(path, { recursive: true });
      await this.answerPath(path);
    },
    async saveInto(folder) {
      await button('Change folder').click();
      await this.answerFolder(folder);
      await this.see(`Saves into ${folder}`);
      await button('Save').click();
      await this.see(/^Saved \d/);
    },
    /** Fails on any serious accessibility violation, in either theme. With ALDIS_SCREENSHOTS set, also keeps pictures. */
    async audit(name) {
      if (!isAudited) return;
      const { default: axe } = await import('axe-core');
      if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source);
      const folder = process.env.ALDIS_SCREENSHOTS;
      for (const colorScheme of ['dark', 'light']) {
        await page.emulateMedia({ colorScheme });
        const options = { resultTypes: ['violations'] };
        const { violations } = await page.evaluate((wanted) => globalThis.axe.run(wanted), options);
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
          [390, 844],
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

/** The label or text of the focused element, or else 'the body' or 'off the screen'. */
export function focusOf({ page }) {
  return page.evaluate(() => {
    const { activeElement } = document;
    const { top, bottom } = activeElement.getBoundingClientRect();
    if (activeElement === document.body) return 'the body';
    return bottom > 0 && top < innerHeight
      ? (activeElement.labels?.[0] ?? activeElement).textContent
      : 'off the screen';
  });
}

/** Tabs to the control whose name matches, and presses a key on it. */
export async function byKeyboard({ page }, name, key = 'Enter') {
  const isFocused = (source) => {
    const { activeElement: active } = document;
    const label = active.ariaLabel ?? (active.labels?.[0] ?? active).textContent;
    return active.tabIndex >= 0 && new RegExp(source).test(label.trim());
  };
  for (let tabs = 0; !(await page.evaluate(isFocused, name.source)); tabs++) {
    if (tabs === 150) throw new Error(`The keyboard does not reach ${name}.`);
    await page.keyboard.press('Tab');
  }
  if (key) await page.keyboard.press(key);
}
