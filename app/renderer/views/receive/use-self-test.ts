import { useEffect } from 'react';
import type { Failure } from '../../../../core/errors.ts';
import { toFailure } from '../../../../core/failures.ts';
import { call } from '../../client.ts';
import { useApp } from '../../shared/app-store.ts';
import { nextSequence, useReceive } from '../../shared/receiving/receive-store.ts';
import { announceEnd } from '../../shared/use-activity.ts';

const STALL_MS = 60_000;

export function startSelfTest(): void {
  useReceive.setState({ isCameraOn: true, isSimulated: true, sampleId: undefined, selfTest: undefined });
}

/** Records the verdict and stops the simulated camera, whose loop then removes the sample. */
export function endSelfTest(problem: Failure | null): void {
  if (!useReceive.getState().isSimulated) return;
  announceEnd('receive', 'Self-test', problem ? 'failed' : 'done');
  useReceive.setState({
    isCameraOn: false,
    isSimulated: false,
    selfTest: { problem, sequence: nextSequence() },
  });
}

/** Ends a running self-test when its sample is complete or has stalled. */
export function useSelfTest(): void {
  const { isSimulated, isCameraOn, sampleId } = useReceive();
  const sample = useApp(({ inbox }) => inbox.transfers.find(({ id }) => id === sampleId));
  const isRunning = Boolean(isSimulated && isCameraOn && sampleId);
  const [isComplete, bytesHeld = 0] = [sample?.isComplete, sample?.bytesHeld];
  useEffect(() => {
    if (!isRunning) return;
    if (isComplete)
      return void call('selfTest.verify', {})
        .then(() => null, toFailure)
        .then(endSelfTest);
    const message = bytesHeld > 0 ? 'The sample stopped arriving.' : 'No code was read in a minute.';
    const timer = setTimeout(() => endSelfTest({ code: 'incomplete', message }), STALL_MS);
    return () => clearTimeout(timer);
  }, [isRunning, isComplete, bytesHeld]);
}
