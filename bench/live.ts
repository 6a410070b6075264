import { randomBytes } from 'node:crypto';
import { createIdentity } from '../core/identity/identity.ts';
import { entryFromBytes } from '../core/parcel/entry.ts';
import { packParcel } from '../core/parcel/pack.ts';
import { symbolCount } from '../core/parcel/packet.ts';
import { layoutFor } from '../core/screen/layout.ts';
import { CAMERA_PROFILES } from '../core/simulation/camera-profiles.ts';
import { liveScreen } from '../core/simulation/live-screen.ts';
import { SCREEN } from './camera.ts';
import { film } from './film.ts';
import { launchChromium, startBrowserHost } from './harness.ts';
import type { Report } from './measure.ts';
import { withScratch } from './scratch.ts';

const PARCEL_BYTES = 5e6;
/** Long enough at the target rate that the film does not loop. */
const FILM_SECONDS = 10;

/** The real Receive view, with a film as its webcam, by the clock. */
export function benchLive(report: Report): Promise<void> {
  return withScratch(async (path) => {
    const blocks = await packParcel([entryFromBytes('data', randomBytes(PARCEL_BYTES))], {
      identity: createIdentity(),
    });
    const layout = layoutFor(5, SCREEN, { symbols: symbolCount(PARCEL_BYTES), isTiny: false });
    await film(CAMERA_PROFILES.good, liveScreen(blocks, layout, SCREEN), FILM_SECONDS, path('film.mjpeg'));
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
