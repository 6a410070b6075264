import type { TileAssignment } from '../../../core/qr/assignment.ts';
import type { LumaImage, Reading } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import { bundledWasm } from '../system/bundled.ts';

provideZxing(bundledWasm('zxing_reader.wasm'));

const reader = new CodeReader();

export function readFrame(job: { image: LumaImage; assignment: TileAssignment }): Promise<Reading> {
  return reader.readFrame(job.image, job.assignment);
}

// Exported from here so that zxing has been provided first.
export { readStillImage } from '../../service/reading/stills.ts';
