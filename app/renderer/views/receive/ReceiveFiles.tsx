import { Images, LockOpen } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ReadSummary } from '../../../contract/receive.ts';
import { codeObservers } from '../../carriers/registry.ts';
import { call } from '../../client.ts';
import { Button } from '../../shared/components/Button.tsx';
import { DropZone } from '../../shared/components/DropZone.tsx';
import { FailureNotice } from '../../shared/components/FailureNotice.tsx';
import { Field, formText } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { NoteList } from '../../shared/components/Notice.tsx';
import { isTouchScreen, lacksLiveCamera, portablePage } from '../../shared/environment.ts';
import type { FileSelection } from '../../shared/file-selection.ts';
import { takeFocus } from '../../shared/focus.ts';
import { showFirst, useReceive } from '../../shared/receiving/receive-store.ts';
import { useJob } from '../../shared/use-job.ts';
import { CameraAppButtons } from './CameraAppButtons.tsx';
import { ReadOutcome } from './ReadOutcome.tsx';

const FAILURES_SHOWN = 5;

/** Reads dropped or picked files into the inbox. */
export function ReceiveFiles(): ReactNode {
  const job = useJob();
  const isCameraOn = useReceive((state) => state.isCameraOn);
  const [last, setLast] = useState<{ selection: FileSelection; summary: ReadSummary } | null>(null);

  const read = (selection: FileSelection, passphrase?: string): unknown =>
    job.start('Reading', async (options) => {
      setLast(null);
      useReceive.setState({ picturePassphrase: passphrase, receivingStartedAt: Date.now() });
      const { paths, release } = await selection.locate(options);
      const summary = await call('receive.files', { paths, passphrase }, options).finally(release);
      const isForeign =
        summary.hasNewForeign && (await codeObservers.examine(options)) > 0 && summary.packets === 0;
      setLast(isForeign ? null : { selection, summary });
      if (summary.parcels.length > 0) showFirst(summary.parcels[0]);
    });

  const { notes = [], mayNeedPassphrase } = last?.summary ?? {};
  // Bugs come first, because only the first few failures get a notice with “Copy details”.
  const failures = (last?.summary.failures ?? []).toSorted(
    (a, b) => Number(b.code === 'internal') - Number(a.code === 'internal'),
  );
  return (
    <div className={`stack ${isCameraOn ? 'after-arrivals' : ''}`}>
      {lacksLiveCamera && <CameraAppButtons onSelect={read} />}
      <DropZone
        isCompact
        icon={Images}
        title={isTouchScreen ? 'Or open files' : 'Or drop files here'}
        hint={`Videos, photos, scans, ${portablePage ? '' : 'PDFs, '}pictures and .aldis files`}
        onSelect={read}
      />
      <JobStatus job={job} />
      {last && <ReadOutcome summary={last.summary} />}
      {last && mayNeedPassphrase && (
        <form
          className="row bottom"
          action={(form) => void read(last.selection, formText(form, 'passphrase'))}
        >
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
