import type { Assignment } from '../../../core/qr/assignment.ts';
import type { LumaImage, Reading } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import { provideZxing } from '../../../core/qr/zxing.ts';
import type { Seen } from '../../service/reading/input.ts';
import { seeStill } from '../../service/reading/stills.ts';
import { bundledWasm } from '../system/bundled.ts';

provideZxing(bundledWasm('zxing_reader.wasm'));

const reader = new CodeReader();

export function readFrame({
  image,
  assignment,
}: {
  image: LumaImage;
  assignment: Assignment;
}): Promise<Reading> {
  return reader.readFrame(image, assignment);
}

export function readStill(image: LumaImage): Promise<Seen> {
  return seeStill(image);
}
