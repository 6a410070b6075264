import * as z from 'zod';
import { PROTOCOLS } from '../../../core/interop/dot/wrapping.ts';
import type { Finding } from '../../../core/interop/findings.ts';
import type { Sender } from '../../../core/station/model.ts';
import { nothing, path, text } from '../fields.ts';
import type { FOREIGN_FORMATS } from './foreign-formats.ts';

export type ForeignFormat = keyof typeof FOREIGN_FORMATS;

export interface ForeignFinding
  extends Pick<Finding, 'format' | 'verdict' | 'summary' | 'statements' | 'signer'> {
  key: string;
  /** Null unless the signer is the user or a contact. */
  sender: Sender | null;
  canSave: boolean;
  /** It is one record that wraps nothing, as an attestation is. */
  mayAttest: boolean;
}

export const foreignRequests = {
  /** Makes the prepared file into another tool's format, which the next two then show and write. */
  'foreign.make': z.strictObject({
    format: z.enum(['frame', 'chain', 'nested', 'binary', 'attestation', 'chunks']),
    protocol: z.enum(PROTOCOLS),
  }),
  'foreign.codes': nothing,
  'foreign.write': z.strictObject({ path, cover: path.optional() }),
  /** Looks at all that has been read and is not Aldis's. */
  'foreign.recognise': z.strictObject({
    blsKey: z
      .string()
      .regex(/^[0-9a-f]{192}$/)
      .optional(),
  }),
  'foreign.save': z.strictObject({ key: text, folder: path, acceptsUnverified: z.boolean() }),
  'foreign.checkFile': z.strictObject({ key: text, path }),
  'foreign.clear': nothing,
};

interface Results {
  'foreign.make': { size: number; codes: number; blsKey: string | null };
  'foreign.codes': { codes: Uint8Array[]; level: 'L' | 'M' };
  'foreign.recognise': ForeignFinding[];
  /** Where it was saved. */
  'foreign.save': string;
  'foreign.checkFile': boolean;
}

declare module '../requests.ts' {
  interface Contract extends Subject<typeof foreignRequests, Results> {}
}
