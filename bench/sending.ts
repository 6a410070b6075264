import { launchChromium, startBrowserHost } from './harness.ts';
import type { Report } from './measure.ts';
import { withScratch, writeRandomFile } from './scratch.ts';

const SETTLE_MS = 2500;
const MEASURE_MS = 4000;

/** Runs in the page. */
async function paintsIn(milliseconds: number): Promise<number> {
  const { prototype } = CanvasRenderingContext2D;
  const { drawImage } = prototype;
  let paints = 0;
  prototype.drawImage = function (this: CanvasRenderingContext2D, ...args: unknown[]): void {
    paints++;
    Reflect.apply(drawImage, this, args);
  };
  await new Promise((later) => setTimeout(later, milliseconds));
  prototype.drawImage = drawImage;
  return paints;
}

/** How many frames a second the real Send view shows, on a 60 Hz display of 1920×1080 with no GPU. */
export function benchSending(report: Report): Promise<void> {
  return withScratch(async (path) => {
    const [host, browser] = await Promise.all([startBrowserHost(path('home')), launchChromium()]);
    try {
      const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
      await page.goto(host.url);
      await page
        .locator('input[type=file]')
        .first()
        .setInputFiles(writeRandomFile(path('data'), 20e6));
      for (const name of ['Start sending', 'Show the codes', /^Full screen/])
        await page.getByRole('button', { name }).click();
      await page.waitForTimeout(SETTLE_MS);
      for (const [speed, wanted] of [
        [6, 60],
        [7, 30],
        [8, 60],
      ]) {
        await page.keyboard.press(String(speed));
        await page.waitForTimeout(SETTLE_MS);
        const fps = (1000 * (await page.evaluate(paintsIn, MEASURE_MS))) / MEASURE_MS;
        report({
          name: `Send view in Chromium, speed ${speed}`,
          result: `${fps.toFixed(1)} of ${wanted} frames a second`,
          ...(speed === 6 && { target: '59', met: fps >= 59 }),
        });
      }
    } finally {
      await Promise.all([browser.close(), host.stop()]);
    }
  });
}
