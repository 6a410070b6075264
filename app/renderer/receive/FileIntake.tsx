import { Images, LockOpen } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ReadSummary } from '../../contract/receive.ts';
import { onlookers } from '../carriers/registry.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { DropZone } from '../components/DropZone.tsx';
import { FailureNotice } from '../components/FailureNotice.tsx';
import { Field, textIn } from '../components/Field.tsx';
import { JobStatus } from '../components/JobStatus.tsx';
import { NoteList } from '../components/Notice.tsx';
import { takeFocus } from '../focus.ts';
import { CaptureInstead } from '../page/CaptureInstead.tsx';
import { isTouchScreen, lacksLiveCamera, page } from '../page/surroundings.ts';
import type { Offer } from '../picked-files.ts';
import { useJob } from '../use-job.ts';
import { ReadOutcome } from './ReadOutcome.tsx';
import { askFor, useReceive } from './receive-store.ts';

const FAILURES_SHOWN = 5;

/** Feeds the inbox from files. */
export function FileIntake(): ReactNode {
  const job = useJob();
  const isCameraOn = useReceive((state) => state.isCameraOn);
  const [last, setLast] = useState<{ offer: Offer; summary: ReadSummary } | null>(null);

  const read = (offer: Offer, passphrase?: string): unknown =>
    job.start('Reading', async (options) => {
      setLast(null);
      useReceive.setState({ picturePassphrase: passphrase, intakeStartedAt: Date.now() });
      const { paths, release } = await offer.locate(options);
      const summary = await call('receive.files', { paths, passphrase }, options).finally(release);
      const isForeign =
        summary.hasNewForeign && (await onlookers.study(options)) > 0 && summary.packets === 0;
      setLast(isForeign ? null : { offer, summary });
      if (summary.parcels.length > 0) askFor(summary.parcels[0]);
    });

  const { notes = [], mayNeedPassphrase } = last?.summary ?? {};
  // Bugs come first, because only the first few failures get a notice with “Copy details”.
  const failures = (last?.summary.failures ?? []).toSorted(
    (a, b) => Number(b.code === 'internal') - Number(a.code === 'internal'),
  );
  return (
    <div className={`stack ${isCameraOn ? 'after-arrivals' : ''}`}>
      {lacksLiveCamera && <CaptureInstead onOffer={read} />}
      <DropZone
        isCompact
        icon={Images}
        title={isTouchScreen ? 'Or open files' : 'Or drop files here'}
        hint={`Videos, photos, scans, ${page ? '' : 'PDFs, '}pictures and .aldis files`}
        onOffer={read}
      />
      <JobStatus job={job} />
      {last && <ReadOutcome summary={last.summary} />}
      {last && mayNeedPassphrase && (
        <form className="row bottom" action={(form) => void read(last.offer, textIn(form, 'passphrase'))}>
          <Field label="Passphrase of the picture" name="passphrase" type="password" ref={takeFocus} />
          <Button type="submit" icon={LockOpen}>
            Look again
          </Button>
        </form>
      )}
      {failures.slice(0, FAILURES_SHOWN).map((failure) => (
        <FailureNotice key={failure.message} failure={failure} />
      ))}
      <NoteList notes={[...failures.slice(FAILURES_SHOWN).map(({ message }) => message), ...notes]} />
    </div>
  );
}
