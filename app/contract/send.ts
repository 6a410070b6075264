import * as z from 'zod';
import type { ParcelSummary } from '../../core/station/model.ts';
import { bytes, fingerprint, noParams, passphrase, path, paths } from './fields.ts';

export const encryptionSchema = z.union([
  z.null(),
  z.strictObject({ passphrase }),
  z.strictObject({ to: z.array(fingerprint).min(1).max(100) }),
]);
export type EncryptionChoice = z.infer<typeof encryptionSchema>;

const MAX_MESSAGE_LENGTH = 2 ** 22;
const message = z.string().min(1).max(MAX_MESSAGE_LENGTH);

export const sendRequests = {
  /** For files that the page holds but cannot name on disk. `bytes` is null for a folder. */
  'upload.write': z.strictObject({
    batch: z.uuid(),
    path,
    mtime: z.number().min(0).max(8e15),
    bytes: bytes(2 ** 22).nullable(),
  }),
  'upload.paths': z.strictObject({ batch: z.uuid() }),
  'upload.discard': z.strictObject({ batch: z.uuid() }),

  'send.prepare': z.strictObject({
    source: z.strictObject({ paths: paths.optional(), text: message.optional() }),
    encryption: encryptionSchema,
  }),
  'send.clear': noParams,
  'outbox.status': noParams,
  'outbox.clear': noParams,
};

interface Results {
  'upload.paths': string[];
  'send.prepare': ParcelSummary;
  'outbox.status': { count: number; bytes: number };
}

declare module './requests.ts' {
  interface Contract extends RequestGroup<typeof sendRequests, Results> {}
}
