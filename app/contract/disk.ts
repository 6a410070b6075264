import * as z from 'zod';
import { path, text } from './fields.ts';

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; isFolder: boolean }[];
}

export const diskRequests = {
  'disk.choose': z.strictObject({
    mode: z.enum(['files', 'folder', 'save']),
    title: text,
    start: z.string().max(32_767),
  }),
  'disk.list': z.strictObject({ path }),
  /** Which files already exist, of those that an output in `count` numbered parts would write. */
  'disk.existing': z.strictObject({ path, count: z.int().min(1).max(10_000) }),
  'disk.reveal': z.strictObject({ path }),
  /** Writes aldis.html. */
  'disk.savePage': z.strictObject({ path }),
};

interface Results {
  /** Null where the host has no dialogs of its own. */
  'disk.choose': string[] | null;
  'disk.list': FolderListing;
  'disk.existing': string[];
  /** The file's SHA-256. */
  'disk.savePage': string;
}

declare module './requests.ts' {
  interface Contract extends RequestGroup<typeof diskRequests, Results> {}
}
