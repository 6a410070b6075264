import { lumaOf } from './reading.ts';

/** Records the next frames that the Send view paints, as a screen for the simulated camera. */
export async function captureFrames(page, count, fps) {
  const pictures = await page.evaluate(async (wanted) => {
    const { drawImage } = CanvasRenderingContext2D.prototype;
    const blobs = [];
    await new Promise((resolve) => {
      CanvasRenderingContext2D.prototype.drawImage = function (...args) {
        drawImage.apply(this, args);
        if (blobs.push(this.canvas.toDataURL()) < wanted) return;
        CanvasRenderingContext2D.prototype.drawImage = drawImage;
        resolve(null);
      };
    });
    return blobs;
  }, count);
  const frames = await Promise.all(pictures.map((url) => lumaOf(Buffer.from(url.split(',')[1], 'base64'))));
  return { width: frames[0].width, height: frames[0].height, fps, frame: (index) => frames[index].data };
}
