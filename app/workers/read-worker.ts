// Reads the codes in camera frames, away from the page's own thread.
import { type LumaImage, lumaFromRgba, type Reading } from '../../core/qr/image.ts';
import { CodeReader } from '../../core/qr/reader.ts';
import { provideZxing } from '../../core/qr/zxing.ts';
import { serve } from './page-worker.ts';

const reader = new CodeReader();
const isReady = fetch('zxing_reader.wasm').then(async (response) =>
  provideZxing(await response.arrayBuffer()),
);
let planes = new Uint8Array(0);

async function lumaOf(frame: VideoFrame): Promise<LumaImage> {
  const { width, height } = frame.visibleRect ?? { width: frame.codedWidth, height: frame.codedHeight };
  // In these formats the luma is the first plane, so no colour conversion is needed.
  if (/^(I4\d\dA?|NV12)$/.test(frame.format ?? '')) {
    if (planes.length < frame.allocationSize()) planes = new Uint8Array(frame.allocationSize());
    await frame.copyTo(planes);
    return { data: planes.subarray(0, width * height), width, height };
  }
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error('This browser cannot draw in a worker.');
  context.drawImage(frame, 0, 0, width, height);
  return lumaFromRgba(context.getImageData(0, 0, width, height).data, width, height);
}

serve(async (frame: VideoFrame): Promise<Reading> => {
  const image = await lumaOf(frame).finally(() => frame.close());
  await isReady;
  return reader.readFrame(image);
});
