import { CAMERA_PROFILES } from './camera-profiles.ts';
import { film } from './film.ts';
import { launchChromium, startBrowserHost } from './harness.ts';
import type { Report } from './measure.ts';
import { sampleScreen } from './sample-screen.ts';
import { withScratch } from './scratch.ts';

const PARCEL_BYTES = 5e6;
/** Long enough at the target rate that the film does not loop. */
const FILM_SECONDS = 10;

/** The real Receive view, with a film as its webcam, by the clock. */
export function benchLive(report: Report): Promise<void> {
  return withScratch(async (path) => {
    await film(
      CAMERA_PROFILES.good,
      (await sampleScreen(PARCEL_BYTES)).showing(5),
      FILM_SECONDS,
      path('film.mjpeg'),
    );
    const [host, browser] = await Promise.all([
      startBrowserHost(path('home')),
      launchChromium(path('film.mjpeg')),
    ]);
    try {
      const page = await browser.newPage();
      await page.goto(host.url);
      await page.getByRole('navigation').getByRole('button', { name: 'Receive' }).click();
      await page.getByRole('button', { name: 'Start camera' }).click();
      const began = performance.now();
      await page.getByText('Verified intact').waitFor({ timeout: 90_000 });
      const rate = PARCEL_BYTES / (performance.now() - began);
      report({
        name: 'Receive view in Chromium, good camera, speed 5, from Start camera to 5 MB verified',
        result: `${rate.toFixed(0)} kB/s`,
        target: '500 kB/s',
        met: rate >= 500,
      });
    } finally {
      await browser.close();
      await host.stop();
    }
  });
}
