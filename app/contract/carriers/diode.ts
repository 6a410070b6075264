// What the two ends of an unattended link report. The command prints each as a line of JSON, or in these words.
import type { Failure } from '../../../core/errors.ts';
import { formatFingerprint } from '../../../core/identity/fingerprint.ts';
import type { Sender } from '../../../core/station/model.ts';
import { formatBytes, plural, quote } from '../../../core/text.ts';

export type SendServiceEvent =
  | { event: 'watching'; folder: string; name: string; address: string; fingerprint: string }
  | { event: 'sending' | 'sent'; number: number; path: string; id: string; bytes: number }
  | { event: 'skipped' | 'failed'; path: string; problem: string }
  | { event: 'note'; message: string };

/** `number` is null for a parcel that no folder-sending service has numbered. */
interface ParcelDetails {
  id: string | null;
  number: number | null;
  sender: Sender | null;
}

export type ReceiveServiceEvent =
  | { event: 'listening'; folder: string; name: string; address: string }
  | (ParcelDetails & {
      event: 'saved';
      saved: string[];
      entries: number;
      bytes: number;
      sha256: string;
      notes: string[];
    })
  | (ParcelDetails & { event: 'repeated' })
  /** `kept`: the parcel is all in the inbox, but could not be opened or saved. */
  | (ParcelDetails & { event: 'refused' | 'kept'; error: Failure })
  | { event: 'missing'; from: number; to: number; sender: Sender }
  | { event: 'silent'; seconds: number; sender: Sender }
  | { event: 'resumed'; sender: Sender }
  | { event: 'note'; message: string };

export type DiodeEvent = SendServiceEvent | ReceiveServiceEvent;

const nameOf = (sender: Sender | null): string =>
  !sender
    ? 'an unknown key'
    : sender.trust === 'unknown'
      ? `the unknown key ${formatFingerprint(sender.fingerprint)}`
      : sender.name;

const titleOf = ({ number, id }: ParcelDetails): string =>
  number !== null ? `number ${number}` : id ? `transfer ${id.slice(0, 8)}` : 'a transfer';

export function describeDiodeEvent(event: DiodeEvent): string {
  switch (event.event) {
    case 'watching':
      return `Watching ${quote(event.folder)}, and sending as ${quote(event.name)} to ${event.address}.`;
    case 'sending':
    case 'sent':
      return `${event.event === 'sent' ? 'Sent' : 'Sending'} number ${event.number}: ${quote(event.path)}, ${formatBytes(event.bytes)}.`;
    case 'skipped':
    case 'failed':
      return `NOT SENT: ${quote(event.path)}. ${event.problem}`;
    case 'listening':
      return `Listening for ${quote(event.name)} at ${event.address}, and saving into ${quote(event.folder)}.`;
    case 'saved':
      return [
        `Saved ${event.saved.map(quote).join(', ')}: ${titleOf(event)}, ${formatBytes(event.bytes)}, verified from ${nameOf(event.sender)}.`,
        ...event.notes,
      ].join(' ');
    case 'repeated':
      return `Passed over ${titleOf(event)}, which was saved before.`;
    case 'refused':
      return `REFUSED: ${titleOf(event)}. ${event.error.message}`;
    case 'kept':
      return `NOT SAVED: ${titleOf(event)}. ${event.error.message} It is kept in the inbox.`;
    case 'missing':
      return `MISSING: ${event.from === event.to ? `number ${event.from}` : `numbers ${event.from} to ${event.to}`} from ${nameOf(event.sender)}. The sender’s log has the names.`;
    case 'silent':
      return `SILENT: nothing has been heard from ${nameOf(event.sender)} for ${plural(event.seconds, 'second')}.`;
    case 'resumed':
      return `The sender, ${nameOf(event.sender)}, is heard again.`;
    case 'note':
      return event.message;
  }
}

export function isTrouble({ event }: DiodeEvent): boolean {
  return ['skipped', 'failed', 'refused', 'kept', 'missing', 'silent'].includes(event);
}

/** How many parcels an event is about. */
export function parcelCountOf(event: DiodeEvent): number {
  return event.event === 'missing' ? event.to - event.from + 1 : 1;
}
