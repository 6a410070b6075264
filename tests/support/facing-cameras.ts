/** Runs in a page, and replaces its camera with one that shows whatever `showCamera` is given. `cameras` lists the streams. */
function standInCamera() {
  const canvas = Object.assign(document.createElement('canvas'), { width: 960, height: 540 });
  const context = canvas.getContext('2d', { alpha: false });
  globalThis.cameras = [];
  navigator.mediaDevices.getUserMedia = async ({ video }) => {
    const stream = canvas.captureStream();
    globalThis.cameras.push({ stream, facing: video.facingMode?.ideal });
    return stream;
  };
  globalThis.showCamera = async (jpeg) => {
    const picture = await createImageBitmap(new Blob([Uint8Array.fromBase64(jpeg)]));
    context.resetTransform();
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.translate(50, 14);
    context.rotate(0.025);
    context.drawImage(picture, 0, 0, 864, 486);
    picture.close();
  };
}

/** Points the viewer's camera, a little askew, at the whole of the other page. */
async function point(viewer, screen) {
  await viewer.evaluate(standInCamera);
  const session = await screen.context().newCDPSession(screen);
  async function film() {
    for (;;) {
      const { data } = await session.send('Page.captureScreenshot', {
        format: 'jpeg',
        optimizeForSpeed: true,
      });
      await viewer.evaluate((jpeg) => globalThis.showCamera(jpeg), data);
      await viewer.waitForTimeout(80);
    }
  }
  // Filming ends with an error when either page closes.
  film().catch(() => undefined);
}

export const faceEachOther = (a, b) => Promise.all([point(a.page, b.page), point(b.page, a.page)]);

export const camerasOn = ({ page }) =>
  page.evaluate(() => globalThis.cameras.filter(({ stream }) => stream.active).map(({ facing }) => facing));
