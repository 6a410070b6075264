import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { bundledPath } from '../app/main/system/bundled.ts';
import { findChromium } from '../scripts/find-tools.ts';
import { startAldis } from './harness.ts';
import { PORTABLE_PAGE } from './live.ts';
import type { Report } from './measure.ts';
import { withScratch } from './scratch.ts';

const LARGE_BYTES = 256 * 2 ** 20;

/** The one-file page in a new profile, whose storage is on the disk as a user's is. */
export function benchPage(report: Report): Promise<void> {
  return withScratch(async (path) => {
    const content = randomBytes(LARGE_BYTES);
    writeFileSync(path('large'), content);
    await startAldis(path('home'), ['pack', path('large'), '--out', path('large.aldis')]).finished;
    const browser = await chromium.launchPersistentContext(path('profile'), {
      executablePath: (await findChromium()) ?? undefined,
      offline: true,
    });
    try {
      const page = await browser.newPage();
      page.setDefaultTimeout(300_000);
      const secondsSince = (began: number): number => (performance.now() - began) / 1000;
      const opened = performance.now();
      await page.goto(PORTABLE_PAGE);
      await page.getByRole('navigation').getByRole('button', { name: 'Receive' }).click();
      await page.getByRole('button', { name: 'Start camera' }).waitFor();
      const seconds = secondsSince(opened);
      const size = (statSync(bundledPath('aldis.html')).size / 1e6).toFixed(2);
      report({
        name: `The ${size} MB page, from first opening to the Receive view`,
        result: `${seconds.toFixed(2)} s`,
        target: '2 s',
        met: seconds <= 2,
      });

      const picked = performance.now();
      await page
        .getByRole('region', { name: 'Receive' })
        .locator('[type=file]')
        .first()
        .setInputFiles(path('large.aldis'));
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('button', { name: 'Save', exact: true }).click(),
      ]);
      const saved = await download.path();
      const result = `${secondsSince(picked).toFixed(0)} s`;
      report({
        name: 'The page reads, verifies and saves 256 MiB',
        result,
        target: 'the same bytes',
        met: readFileSync(saved).equals(content),
      });
    } finally {
      await browser.close();
    }
  });
}
