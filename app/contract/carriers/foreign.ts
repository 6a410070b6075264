import * as z from 'zod';
import { PROTOCOLS } from '../../../core/interop/dot/wrapping.ts';
import type { Finding } from '../../../core/interop/findings.ts';
import type { Sender } from '../../../core/station/model.ts';
import { noParams, path, text } from '../fields.ts';
import type { FOREIGN_FORMATS } from './foreign-formats.ts';

export type ForeignFormat = keyof typeof FOREIGN_FORMATS;

export interface ForeignFinding
  extends Pick<Finding, 'format' | 'verdict' | 'summary' | 'statements' | 'signer'> {
  key: string;
  /** Null unless the signer is the user or a contact. */
  sender: Sender | null;
  canSave: boolean;
  /** True for a single record that wraps no file, which may be an attestation. */
  mayAttest: boolean;
}

export const foreignRequests = {
  /** Encodes the draft in another tool's format, for `foreign.codes` to show and `foreign.write` to save. */
  'foreign.make': z.strictObject({
    format: z.enum(['frame', 'chain', 'nested', 'binary', 'attestation', 'chunks']),
    protocol: z.enum(PROTOCOLS),
  }),
  'foreign.codes': noParams,
  'foreign.write': z.strictObject({ path, cover: path.optional() }),
  /** Examines every code and file that has been read and is not in Aldis's format. */
  'foreign.recognise': z.strictObject({
    blsKey: z
      .string()
      .regex(/^[0-9a-f]{192}$/)
      .optional(),
  }),
  'foreign.save': z.strictObject({ key: text, folder: path, acceptsUnverified: z.boolean() }),
  'foreign.checkFile': z.strictObject({ key: text, path }),
  'foreign.clear': noParams,
};

interface Results {
  'foreign.make': { size: number; codes: number; blsKey: string | null };
  'foreign.codes': { codes: Uint8Array[]; level: 'L' | 'M' };
  'foreign.recognise': ForeignFinding[];
  /** The path of the saved file. */
  'foreign.save': string;
  'foreign.checkFile': boolean;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof foreignRequests, Results> {}
}
