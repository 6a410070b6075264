import { CircleCheck, FolderOpen, LifeBuoy, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ParcelContents, Sender } from '../../../../core/station/model.ts';
import { escapeInvisible, plural } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { useApp } from '../../shared/app-store.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { NoteList } from '../../shared/components/Notice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { AutoSaveCheck } from '../../shared/identity/AutoSaveCheck.tsx';
import { SenderBadge } from '../../shared/identity/SenderBadge.tsx';
import { dismissSaved, type SavedParcel } from '../../shared/receiving/receive-store.ts';
import { ContentsList } from './ContentsList.tsx';

const PATHS_SHOWN = 5;

/** Folders are not counted, so that the number compares with the number of missing files. */
function describeFiles({ entries, entryCount }: ParcelContents): string {
  const files = entries.filter(({ type }) => type === 'file').length;
  return `${entryCount > entries.length ? 'at least ' : ''}${plural(files, 'file')}`;
}

export function SavedCard({
  parcel: { key, sender, report, missing, isEncrypted, isAutomatic },
}: {
  parcel: SavedParcel;
}): ReactNode {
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
      <div className={`row heading ${missing ? 'warn' : 'good'}`}>
        {missing ? <LifeBuoy size={22} /> : <CircleCheck size={22} />}
        <h2 className="grow">
          {missing
            ? `Salvaged ${describeFiles(report)}; ${plural(missing.length, 'file')} did not arrive`
            : `Saved ${plural(entryCount, 'item')}${isAutomatic ? ' automatically' : ''}`}
        </h2>
        <IconButton icon={X} label="Dismiss" onClick={() => dismissSaved(key)} />
      </div>
      {isAutomatic && report.message !== null && <ContentsList contents={report} />}
      {paths.slice(0, PATHS_SHOWN).map((path) => (
        <div key={path} className="row">
          <bdi className="grow">{escapeInvisible(path)}</bdi>
          {report.isUnconfirmed && <span className="muted">Look for it among your downloads.</span>}
          {!portablePage && (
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
      <SenderBadge sender={current} isVerified={!missing} isEncrypted={isEncrypted} isPlain />
      {contact && !missing && <AutoSaveCheck contact={contact} />}
    </article>
  );
}
