import { CircleCheck, OctagonX } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { describeCheck, describeOutcome } from '../../../contract/diagnosis-text.ts';
import type { Diagnosis } from '../../../contract/doctor.ts';
import { call } from '../../client.ts';
import { CopyButton } from '../../shared/components/CopyButton.tsx';
import { Dialog, showDialog } from '../../shared/components/Dialog.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useJob } from '../../shared/use-job.ts';
import { checkWindow, missingFromWindow } from './window-check.ts';

function Report({ runtime, checks, missing }: Diagnosis): ReactNode {
  const outcome = describeOutcome(checks);
  const text = [...checks.map(describeCheck), ...missing.map((lack) => `Missing: ${lack}`), runtime, outcome];
  return (
    <>
      <Notice tone={checks.every(({ ok }) => ok) ? 'good' : 'bad'}>{outcome}</Notice>
      <ul className="checks" aria-label="Checks">
        {checks.map(({ name, ok, seconds, problem }) => (
          <li key={name} className={ok ? 'passed' : 'failed'}>
            {ok ? <CircleCheck size={16} aria-label="Passed" /> : <OctagonX size={16} aria-label="Failed" />}
            <strong>{name}</strong>
            <span className="muted">{seconds.toFixed(1)} s</span>
            {problem && <p>{problem}</p>}
          </li>
        ))}
      </ul>
      {missing.map((lack) => (
        <Notice key={lack} tone="info">
          {lack}
        </Notice>
      ))}
      <div className="row">
        <span className="grow muted">{runtime}</span>
        <CopyButton text={text.join('\n')} label="Copy the report" />
      </div>
    </>
  );
}

function DoctorDialog({ onClose }: { onClose(): void }): ReactNode {
  const job = useJob();
  const [diagnosis, setDiagnosis] = useState<Diagnosis | null>(null);
  useEffect(() => {
    void job.start('Checking', async (options) => {
      const { runtime, checks, missing } = await call('doctor.run', {}, options);
      setDiagnosis({
        runtime,
        checks: [...checks, await checkWindow()],
        missing: [...missing, ...(await missingFromWindow())],
      });
    });
  }, [job.start]);

  return (
    <Dialog title="Check this installation" onCancel={onClose}>
      {diagnosis ? (
        <Report {...diagnosis} />
      ) : (
        <p className="muted">
          A sample goes through every carrier. Your keys and inbox are not touched, and nothing leaves this
          computer.
        </p>
      )}
      <JobStatus job={{ ...job, cancel: onClose }} />
    </Dialog>
  );
}

export function checkInstallation(): void {
  void showDialog((close) => <DoctorDialog onClose={() => close(null)} />);
}
