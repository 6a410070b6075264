import { coarseScanAdvice } from '../../../core/paper/coverage.ts';
import type { LumaImage, Reading } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import type { Found } from '../../../core/station/inbox/found.ts';
import { bundledWasm } from '../system/bundled.ts';

provideZxing(bundledWasm('zxing_reader.wasm'));

const reader = new CodeReader();

export function readFrame(image: LumaImage): Promise<Reading> {
  return reader.readFrame(image);
}

/** What one page or frame shows. */
export interface Seen extends Pick<Found, 'hidden' | 'fidelity'> {
  reading: Reading;
  /** What to do about a scan that is too coarse to read. */
  advice?: string | null;
}

export async function readStill(image: LumaImage): Promise<Seen> {
  const reading = await reader.readStill(image);
  return { reading, advice: coarseScanAdvice(image, reading) };
}
