import { readFileSync } from 'node:fs';
import { expect, inject, test } from 'vitest';
import { byKeyboard, openApp } from '../../support/browser.ts';
import { openPortable } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { workspace } from '../../support/workspace.ts';

const rootFile = (name) => readFileSync(new URL(`../../../${name}`, import.meta.url), 'utf8');
const SIZES = [
  [1280, 720],
  [800, 600],
  [360, 640],
  [640, 360],
];

/** Opens About by keyboard at each size, and scrolls its text. Returns the text. */
async function readAbout(app) {
  const text = app.page.getByLabel('Licence and third-party notices');
  let notices = '';
  for (const [width, height] of SIZES) {
    await app.page.setViewportSize({ width, height });
    const box = await app.button('About Aldis').boundingBox();
    expect([box.x + box.width <= width, box.y + box.height <= height]).toEqual([true, true]);
    await byKeyboard(app, /^About Aldis/);
    await app.see(`Version ${JSON.parse(rootFile('package.json')).version}`);
    await expect.poll(() => text.inputValue()).toContain(rootFile('LICENSE').trim());
    await byKeyboard(app, /^Licence and/, 'PageDown');
    await expect.poll(() => text.evaluate(({ scrollTop }) => scrollTop)).toBeGreaterThan(0);
    expect(await app.dialog().evaluate((dialog) => dialog.scrollWidth - dialog.clientWidth)).toBe(0);
    expect(await app.button('Copy details').count()).toBe(0);
    if (!notices) await app.audit('about');
    notices = await text.inputValue();
    await app.page.keyboard.press('Escape');
    await app.dialog().waitFor({ state: 'detached' });
  }
  return notices;
}

test('About shows the app’s version, licence and third-party notices at every size', LONG, async () => {
  const notices = await readAbout(await openApp(workspace().path('home')));
  for (const name of ['react-dom', '@zxing/browser', 'pdfium']) expect(notices).toContain(name);
});

test.skipIf(inject('host') !== 'browser')('About shows the one-file page’s own notices', LONG, async () => {
  const notices = await readAbout(await openPortable());
  expect(notices).toContain('react-dom');
  expect(notices).not.toMatch(/@hyzyla\/pdfium|&lt;|&amp;/);
});
