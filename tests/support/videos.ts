import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import sharp from 'sharp';

/** Motion JPEG of what the page shows, a little askew and soft. */
export async function filmedScreenshot(page) {
  const photo = await sharp(await page.screenshot())
    .rotate(4)
    .resize(1280, 720, { fit: 'contain' })
    .blur(0.6)
    .jpeg()
    .toBuffer();
  return Buffer.concat([photo, photo]);
}

/** Joins the frames that `show --out` wrote. */
export function encodeFrames(folder, video, ...flags) {
  const input = ['-framerate', '15', '-i', join(folder, 'frame-%07d.png')];
  execFileSync('ffmpeg', ['-v', 'error', ...input, ...flags, '-pix_fmt', 'yuv420p', video]);
}
