import type { LumaImage, Reading } from './image.ts';
import { readWithZxing } from './zxing.ts';

/** Reads the codes in the frames of one film or camera. */
export class CodeReader {
  readFrame(image: LumaImage): Promise<Reading> {
    return readWithZxing(image, { tryDownscale: false });
  }

  readStill(image: LumaImage): Promise<Reading> {
    return readWithZxing(image, { tryInvert: true });
  }
}
