// The main job in real Electron: the installed app if ALDIS_INSTALLED_APP names it, or else the checkout's binary.
import { _electron } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { findElectron } from '../../app/cli/electron-launcher.ts';
import { bundledPath } from '../../app/main/bundled.ts';
import { film } from '../../bench/film.ts';
import { CAMERA_PROFILES } from '../../core/simulation/camera-profiles.ts';
import { driving, startAnimation } from '../support/browser.ts';
import { randomBytes, same } from '../support/data.ts';
import { captureFrames } from '../support/send-view.ts';
import { lacks, workspace } from '../support/workspace.ts';

const installed = process.env.ALDIS_INSTALLED_APP;
const executablePath = installed ?? findElectron();

async function launch(home, chosenPath, flags = []) {
  const app = await _electron.launch({
    executablePath,
    args: [...(installed ? [] : [bundledPath('electron-main.js')]), ...flags],
    env: { ...process.env, ALDIS_HOME: home },
  });
  onTestFinished(() => app.close());
  await app.evaluate(({ dialog }, path) => {
    dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [path] });
    dialog.showMessageBoxSync = () => 1;
  }, chosenPath);
  return driving(await app.firstWindow());
}

test('a file goes from screen to camera in Electron', async ({ skip }) => {
  skip(!executablePath, 'Electron’s binary is not installed');
  skip(!installed && lacks('ffmpeg'), 'ffmpeg is not installed');
  skip(
    process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY,
    'there is no display',
  );
  const work = workspace();
  const content = randomBytes(40_000);
  const sender = await launch(work.path('sender'), work.write('data', content));
  await sender.button('Choose files').click();
  await startAnimation(sender);
  const screen = await captureFrames(sender.page, 50, 20);
  await sender.page.keyboard.press('Escape');
  await film(CAMERA_PROFILES.good, screen, 50 / 20, work.path('camera.mjpeg'));

  const receiver = await launch(work.path('receiver'), work.path('out'), [
    '--use-fake-device-for-media-stream',
    `--use-file-for-fake-video-capture=${work.path('camera.mjpeg')}`,
  ]);
  await receiver.goTo('Receive');
  await receiver.button('Start camera').click();
  await receiver.button('Change folder').click();
  await receiver.see(work.path('out'));
  await receiver.button('Save').click();
  await receiver.see(/^Saved 1/);
  expect(same(work.read('out/data'), content)).toBe(true);
});
