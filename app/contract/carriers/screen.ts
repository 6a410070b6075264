import * as z from 'zod';
import { WANTED_SPAN } from '../../../core/face/reply.ts';
import { SHARED_SYMBOL_SIZE } from '../../../core/parcel/packet.ts';
import type { LumaImage } from '../../../core/qr/image.ts';
import type { FrameCodes } from '../../../core/screen/frames.ts';
import { bytes, noParams, path, speed } from '../fields.ts';

const size = { width: z.int().min(1).max(16_384), height: z.int().min(1).max(16_384) };

export const screenRequests = {
  'screen.frames': z.strictObject({
    speed,
    ...size,
    count: z.int().min(1).max(16),
    /** The frames are labelled as part of a speed trial. */
    isTrial: z.boolean().optional(),
    /** The frames go into a video, which enters the history only once it is saved. */
    isRecorded: z.boolean().optional(),
    /** Face to face: the part of the screen to fill (`room`), and the fields of a `ReceiverFeedback`. */
    face: z
      .strictObject({
        room: z.strictObject(size),
        beacon: bytes(SHARED_SYMBOL_SIZE),
        beaconSeconds: z.number().min(0),
        shareRead: z.number().positive().max(1),
        wanted: z.array(z.int().min(0)).max(WANTED_SPAN).nullable(),
      })
      .optional(),
  }),

  'selfTest.start': noParams,
  'selfTest.frame': noParams,
  /** Checks every hash of the sample that has arrived. */
  'selfTest.verify': noParams,
  /** Also clears the sample out of the inbox. */
  'selfTest.stop': noParams,
};

/** The page encodes a video, and a host with a disk writes it. */
export const videoOutRequests = {
  /** Drops any video that was not finished. */
  'screen.startVideo': z.strictObject({ path }),
  'screen.addToVideo': z.strictObject({ bytes: bytes(2 ** 24) }),
  /** Gives the file its final name. No file appears before this request. */
  'screen.finishVideo': noParams,
  'screen.dropVideo': noParams,
};

interface Results {
  /** The file's size. */
  'screen.finishVideo': number;
  'screen.frames': FrameCodes[];
  /** The sample's id. */
  'selfTest.start': string;
  'selfTest.frame': LumaImage;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof screenRequests & typeof videoOutRequests, Results> {}
}
