import { FileCheck } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { describeMargin } from '../../../../core/paper/check.ts';
import type { Result } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { DropZone } from '../../components/DropZone.tsx';
import { JobStatus } from '../../components/JobStatus.tsx';
import { NoteList, Notice } from '../../components/Notice.tsx';
import type { Offer } from '../../picked-files.ts';
import { SenderBadge } from '../../receive/SenderBadge.tsx';
import { useJob } from '../../use-job.ts';
import { PageMap } from './PageMap.tsx';

export function PrintoutCheck(): ReactNode {
  const job = useJob();
  const [check, setCheck] = useState<Result<'receive.check'> | null>(null);
  const read = (offer: Offer): unknown =>
    job.start('Reading', async (options) => {
      setCheck(null);
      const { paths, release } = await offer.locate(options);
      setCheck(await call('receive.check', { paths }, options).finally(release));
    });
  return (
    <>
      <DropZone
        icon={FileCheck}
        title="Drop scans of a printout here"
        hint="Aldis checks that they restore, and by what margin. Give the pages together or in turn. Nothing is saved."
        onOffer={read}
      />
      <JobStatus job={job} />
      {check && (
        <div className="card stack">
          <Notice tone={check.restores ? 'good' : 'bad'} isResult>
            {describeMargin(check)}
          </Notice>
          {check.hasEarlier && (
            <p className="muted">
              This counts the pages that you gave before. Give one of them again to start afresh.
            </p>
          )}
          <PageMap coverage={check.coverage} />
          {check.sender && <SenderBadge sender={check.sender} isVerified={check.restores} />}
          <NoteList notes={check.notes} />
        </div>
      )}
    </>
  );
}
