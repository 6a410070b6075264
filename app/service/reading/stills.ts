// The host must have provided zxing.
import { coarseScanAdvice } from '../../../core/paper/coverage.ts';
import type { LumaImage } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import type { Seen } from './input.ts';

const reader = new CodeReader();

export async function seeStill(image: LumaImage): Promise<Seen> {
  const reading = await reader.readStill(image);
  return { reading, advice: coarseScanAdvice(image, reading) };
}
