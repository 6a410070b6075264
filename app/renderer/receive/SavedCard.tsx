import { FolderOpen, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Sender } from '../../../core/station/model.ts';
import { escapeInvisible, plural } from '../../../core/text.ts';
import { useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { NoteList } from '../components/Notice.tsx';
import { page } from '../page/surroundings.ts';
import { dismissSaved, type SavedParcel } from './receive-store.ts';
import { SenderBadge } from './SenderBadge.tsx';

const PATHS_SHOWN = 5;

export function SavedCard({ parcel: { key, sender, report, missing } }: { parcel: SavedParcel }): ReactNode {
  const { fingerprint } = sender;
  const contact = useApp((state) => state.keys.contacts.find((other) => other.fingerprint === fingerprint));
  // The key may have been trusted or forgotten since.
  const current: Sender = contact
    ? { fingerprint, trust: 'contact', name: contact.name }
    : sender.trust === 'self'
      ? sender
      : { fingerprint, trust: 'unknown' };
  const { paths, notes, entryCount } = report;
  return (
    <article className="card stack">
      <div className="row">
        <h2 className="grow">
          {missing
            ? `Salvaged ${plural(entryCount, 'item')} from an incomplete parcel`
            : `Saved ${plural(entryCount, 'item')}`}
        </h2>
        <Button kind="quiet" icon={X} aria-label="Dismiss" onClick={() => dismissSaved(key)} />
      </div>
      <SenderBadge sender={current} isVerified={!missing} />
      {paths.slice(0, PATHS_SHOWN).map((path) => (
        <div key={path} className="row">
          <bdi className="grow">{escapeInvisible(path)}</bdi>
          {report.isUnconfirmed && <span className="muted">Look for it among your downloads.</span>}
          {!page && (
            <Button icon={FolderOpen} onClick={() => call('disk.reveal', { path })}>
              Show in folder
            </Button>
          )}
        </div>
      ))}
      {paths.length > PATHS_SHOWN && (
        <span className="muted">and {paths.length - PATHS_SHOWN} more beside them</span>
      )}
      <NoteList notes={(missing ?? []).map(escapeInvisible)} noun="missing file" />
      <NoteList notes={notes} />
    </article>
  );
}
