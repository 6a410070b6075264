import { FileCheck } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { describeMargin } from '../../../../core/paper/check.ts';
import type { Result } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { DropZone } from '../../shared/components/DropZone.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { NoteList, Notice } from '../../shared/components/Notice.tsx';
import type { FileSelection } from '../../shared/file-selection.ts';
import { SenderBadge } from '../../shared/identity/SenderBadge.tsx';
import { useJob } from '../../shared/use-job.ts';
import { PageMap } from './PageMap.tsx';

export function PrintoutCheck(): ReactNode {
  const job = useJob();
  const [check, setCheck] = useState<Result<'receive.check'> | null>(null);
  const read = (selection: FileSelection): unknown =>
    job.start('Reading', async (options) => {
      setCheck(null);
      const { paths, release } = await selection.locate(options);
      setCheck(await call('receive.check', { paths }, options).finally(release));
    });
  return (
    <>
      <DropZone
        icon={FileCheck}
        title="Drop scans of a printout here"
        hint="Aldis checks that they restore, and by what margin. Give the pages together or in turn. Nothing is saved."
        onSelect={read}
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
