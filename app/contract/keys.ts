import * as z from 'zod';
import type { Contact, OwnKey } from '../../core/station/model.ts';
import { fingerprint, noParams, passphrase, path, text } from './fields.ts';

export interface KeyList {
  own: OwnKey;
  contacts: Contact[];
}

export const keysRequests = {
  'keys.list': noParams,
  'keys.rename': z.strictObject({ name: text }),
  'keys.unlock': z.strictObject({ passphrase }),
  'keys.setPassphrase': z.strictObject({ passphrase: passphrase.nullable() }),
  'keys.exportPublic': z.strictObject({ path }),
  'keys.exportBackup': z.strictObject({ path, passphrase, onPaper: z.boolean() }),
  /** Fails unless the file holds one whole backup, so that no passphrase is asked for in vain. */
  'keys.examineBackup': z.strictObject({ path }),
  'keys.importBackup': z.strictObject({ path, passphrase }),
  'keys.readCard': z.union([z.strictObject({ text: z.string().max(65_536) }), z.strictObject({ path })]),
  'keys.trust': z.strictObject({ key: z.string().max(65_536), name: text }),
  'keys.forget': z.strictObject({ fingerprint }),
};

interface Results {
  'keys.list': KeyList;
  /** Where the identity that was replaced is kept. */
  'keys.importBackup': string | null;
  'keys.readCard': { key: string; fingerprint: string; claimedName: string };
}

declare module './requests.ts' {
  interface Contract extends RequestGroup<typeof keysRequests, Results> {}
}
