import * as z from 'zod';
import type { LumaImage } from '../../../core/qr/image.ts';
import type { Frame } from '../../../core/screen/frames.ts';
import { nothing, speed } from '../fields.ts';

export const screenRequests = {
  'screen.frames': z.strictObject({
    speed,
    width: z.int().min(1).max(16_384),
    height: z.int().min(1).max(16_384),
    count: z.int().min(1).max(16),
  }),

  'selfTest.start': nothing,
  'selfTest.frame': nothing,
  'selfTest.stop': nothing,
};

interface Results {
  'screen.frames': Frame[];
  /** The sample's id. */
  'selfTest.start': string;
  'selfTest.frame': LumaImage;
}

declare module '../requests.ts' {
  interface Contract extends Subject<typeof screenRequests, Results> {}
}
