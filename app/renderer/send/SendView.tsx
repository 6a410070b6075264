import { Package, X } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { MESSAGE_NAME } from '../../../core/parcel/entry.ts';
import type { JobOptions, ParcelSummary } from '../../../core/station/model.ts';
import { escapeInvisible, formatBytes, plural } from '../../../core/text.ts';
import type { Params } from '../../contract/requests.ts';
import type { EncryptionChoice } from '../../contract/send.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import type { Offer } from '../components/DropZone.tsx';
import { JobStatus } from '../components/JobStatus.tsx';
import { NoteList, Notice } from '../components/Notice.tsx';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import { useJob } from '../use-job.ts';
import { Carriers, OngoingSends, StandaloneSends } from './Carriers.tsx';
import { Protection } from './Protection.tsx';
import { SourcePicker } from './SourcePicker.tsx';

const NAMES_SHOWN = 3;

type Request = Params<'send.prepare'>;

function titleOf({ names }: ParcelSummary): string {
  if (names.length === 1 && names[0] === MESSAGE_NAME) return 'A message';
  const shown = names.slice(0, NAMES_SHOWN).map(escapeInvisible).join(', ');
  return names.length > NAMES_SHOWN ? `${shown} and ${names.length - NAMES_SHOWN} more` : shown;
}

export function SendView(): ReactNode {
  const job = useJob();
  const [prepared, setPrepared] = useState<(Request & { parcel: ParcelSummary }) | null>(null);
  const releaseCopies = useRef<() => void>(undefined);

  async function prepare(request: Request, options: JobOptions): Promise<void> {
    setPrepared({ ...request, parcel: await withUnlockedKey(() => call('send.prepare', request, options)) });
  }

  const sendFiles = (offer: Offer): unknown =>
    job.start('Packing', async (options) => {
      releaseCopies.current?.();
      const { paths, release } = await offer.locate(options);
      releaseCopies.current = release;
      await prepare({ source: { paths }, encryption: null }, options);
    });
  const sendText = (text: string): unknown =>
    job.start('Packing', (options) => prepare({ source: { text }, encryption: null }, options));

  if (!prepared) {
    return (
      <>
        <OngoingSends />
        <JobStatus job={job} />
        <SourcePicker onFiles={sendFiles} onText={sendText} />
        <StandaloneSends />
      </>
    );
  }

  const { source, encryption, parcel } = prepared;
  const protect = (choice: EncryptionChoice): void =>
    void job.start('Packing', (options) => prepare({ source, encryption: choice }, options));
  function clear(): Promise<void> {
    job.cancel();
    releaseCopies.current?.();
    setPrepared(null);
    return call('send.clear', {});
  }

  return (
    <>
      <div className="card stack">
        <div className="row">
          <Package size={28} strokeWidth={1.5} />
          <div className="grow words">
            <h2>{titleOf(parcel)}</h2>
            <span className="muted">
              {plural(parcel.entryCount, 'item')}, {formatBytes(parcel.contentBytes)} ·{' '}
              {formatBytes(parcel.packedBytes)} after compression · signed with your key
            </span>
          </div>
          <Button kind="quiet" icon={X} onClick={clear}>
            Send something else
          </Button>
        </div>
        <hr />
        <Protection value={encryption} onChange={protect} />
        {parcel.resumed && (
          <Notice tone="info">
            You encrypted the same files before. That copy is used again, so the receiver keeps its progress.
          </Notice>
        )}
        <NoteList notes={parcel.notes} />
        <JobStatus job={job} />
      </div>
      {/* After a failed attempt to encrypt, the plain parcel must not be one click from going out. */}
      {!job.progress && !job.failure && <Carriers parcel={parcel} />}
      <OngoingSends />
    </>
  );
}
