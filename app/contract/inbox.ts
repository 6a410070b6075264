import * as z from 'zod';
import type { PrintoutCoverage } from '../../core/paper/coverage.ts';
import type {
  HistoryEntry,
  InboxState,
  ParcelContents,
  SalvageReport,
  SaveReport,
} from '../../core/station/model.ts';
import { noParams, passphrase, path, text } from './fields.ts';

export interface InboxStatus extends InboxState {
  /** The printed pages seen since the last save. */
  printouts: PrintoutCoverage[];
  /** A camera still sees the parcel that was last saved or discarded. */
  isEchoing: boolean;
  /** Half-saved folders, perhaps decrypted, that could not be removed. */
  leftovers: string[];
}

const transfer = { id: z.string().regex(/^[0-9a-f]{24}$/) };
const opening = { ...transfer, passphrase: passphrase.optional() };

export const inboxRequests = {
  'inbox.status': noParams,
  'inbox.examine': z.strictObject(opening),
  'inbox.save': z.strictObject({ ...opening, folder: path }),
  'inbox.salvage': z.strictObject({ ...transfer, folder: path }),
  'inbox.discard': z.strictObject(transfer),
  'inbox.dismiss': z.strictObject({ id: text }),
  'inbox.discardUnclaimed': noParams,
  'history.list': noParams,
  'history.clear': noParams,
  'history.export': z.strictObject({ path }),
};

interface Results {
  'inbox.status': InboxStatus;
  'inbox.examine': ParcelContents;
  'inbox.save': SaveReport;
  'inbox.salvage': SalvageReport;
  'history.list': HistoryEntry[];
}

declare module './requests.ts' {
  interface Contract extends RequestGroup<typeof inboxRequests, Results> {}
}

declare module './messages.ts' {
  interface Events {
    inbox: { status: InboxStatus };
  }
}
