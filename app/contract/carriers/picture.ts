import * as z from 'zod';
import { path, paths } from '../fields.ts';

export interface PicturePlan {
  /** In bytes, for each cover. */
  capacities: number[];
  /** Names the covers that are mostly transparent. */
  transparency: string | null;
  bytesNeeded: number;
  /** Null when the covers together are too small. */
  coversNeeded: number | null;
}

export interface HiddenPicture {
  cover: string;
  path: string;
}

export const pictureRequests = {
  'picture.plan': z.strictObject({ covers: paths }),
  'picture.hide': z.strictObject({ covers: paths, path }),
  'picture.thumbnail': z.strictObject({ path }),
};

interface Results {
  'picture.plan': PicturePlan;
  'picture.hide': HiddenPicture[];
  /** A PNG file. */
  'picture.thumbnail': Uint8Array;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof pictureRequests, Results> {}
}
