import { CircleCheck, KeyRound, OctagonX, Send, Stethoscope, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Failure } from '../../../../core/errors.ts';
import { showView } from '../../shared/app-store.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { CopyDetailsButton } from '../../shared/components/FailureNotice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { checkInstallation } from '../doctor/DoctorDialog.tsx';

export function SelfTestCard({ problem }: { problem: Failure | null }): ReactNode {
  return (
    <article className="card stack">
      <div className={`row heading ${problem ? 'bad' : 'good'}`}>
        {problem ? <OctagonX size={22} /> : <CircleCheck size={22} />}
        <h2 className="grow">The self-test {problem ? 'failed' : 'passed'}</h2>
        <IconButton icon={X} label="Dismiss" onClick={() => useReceive.setState({ selfTest: undefined })} />
      </div>
      <p>
        {problem?.message ??
          'A sample was signed, shown as codes, read through a simulated camera, and verified. Your own camera was not used.'}{' '}
        The sample has been cleared away.
      </p>
      <p className="muted">
        {problem
          ? `Close other programs, keep this window in view, and try again${portablePage ? ', or try another browser' : ''}.`
          : 'Next, send something from the other computer and choose Start camera here. Pair the two first, and you will see who sent it.'}
      </p>
      <div className="row">
        {!problem && (
          <>
            <Button icon={KeyRound} onClick={() => showView('keys')}>
              Pair with a computer
            </Button>
            <Button icon={Send} onClick={() => showView('send')}>
              Send something
            </Button>
          </>
        )}
        {problem?.code === 'internal' && <CopyDetailsButton failure={problem} />}
        {problem && !portablePage && (
          <Button icon={Stethoscope} onClick={checkInstallation}>
            Look for the cause
          </Button>
        )}
      </div>
    </article>
  );
}
