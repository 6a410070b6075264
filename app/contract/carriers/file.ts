import * as z from 'zod';
import { path } from '../fields.ts';

export const fileRequests = {
  'file.save': z.strictObject({ path }),
};

interface Results {
  /** The file's size. */
  'file.save': number;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof fileRequests, Results> {}
}
