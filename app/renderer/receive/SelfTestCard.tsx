import { CircleCheck, KeyRound, OctagonX, Send, Stethoscope, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { show } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { CopyDetailsButton } from '../components/FailureNotice.tsx';
import { checkInstallation } from '../doctor/DoctorDialog.tsx';
import { page } from '../page/surroundings.ts';
import { useReceive } from './receive-store.ts';

export function SelfTestCard({ problem }: { problem: Failure | null }): ReactNode {
  return (
    <article className="card stack">
      <div className={`row heading ${problem ? 'bad' : 'good'}`}>
        {problem ? <OctagonX size={22} /> : <CircleCheck size={22} />}
        <h2 className="grow">The self-test {problem ? 'failed' : 'passed'}</h2>
        <Button
          kind="quiet"
          icon={X}
          aria-label="Dismiss"
          onClick={() => useReceive.setState({ selfTest: undefined })}
        />
      </div>
      <p>
        {problem?.message ??
          'A sample was signed, shown as codes, read through a simulated camera, and verified. Your own camera was not used.'}{' '}
        The sample has been cleared away.
      </p>
      <p className="muted">
        {problem
          ? `Close other programs, keep this window in view, and try again${page ? ', or try another browser' : ''}.`
          : 'Next, send something from the other computer and choose Start camera here. Pair the two first, and you will see who sent it.'}
      </p>
      <div className="row">
        {!problem && (
          <Button icon={KeyRound} onClick={() => show('keys')}>
            Pair with a computer
          </Button>
        )}
        {!problem && (
          <Button icon={Send} onClick={() => show('send')}>
            Send something
          </Button>
        )}
        {problem?.code === 'internal' && <CopyDetailsButton failure={problem} />}
        {problem && !page && (
          <Button icon={Stethoscope} onClick={checkInstallation}>
            Look for the cause
          </Button>
        )}
      </div>
    </article>
  );
}
