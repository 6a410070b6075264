import { useEffect } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import { useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { noteEnded } from '../use-activity.ts';
import { nextTurn, useReceive } from './receive-store.ts';

const STALL_MS = 60_000;

export function startSelfTest(): void {
  useReceive.setState({ isCameraOn: true, isSimulated: true, sampleId: undefined, selfTest: undefined });
}

/** Turning the camera off is what clears the sample away. */
export function endSelfTest(problem: Failure | null): void {
  if (!useReceive.getState().isSimulated) return;
  noteEnded('receive', 'Self-test', problem ? 'failed' : 'done');
  useReceive.setState({ isCameraOn: false, isSimulated: false, selfTest: { problem, turn: nextTurn() } });
}

/** Gives a running self-test its verdict. */
export function useSelfTest(): void {
  const { isSimulated, isCameraOn, sampleId } = useReceive();
  const sample = useApp(({ inbox }) => inbox.transfers.find(({ id }) => id === sampleId));
  const isRunning = Boolean(isSimulated && isCameraOn && sampleId);
  const [isWhole, bytesHeld = 0] = [sample?.isComplete, sample?.bytesHeld];
  useEffect(() => {
    if (!isRunning) return;
    if (isWhole)
      return void call('selfTest.verify', {})
        .then(() => null, toFailure)
        .then(endSelfTest);
    const message = bytesHeld > 0 ? 'The sample stopped arriving.' : 'No code was read in a minute.';
    const timer = setTimeout(() => endSelfTest({ code: 'incomplete', message }), STALL_MS);
    return () => clearTimeout(timer);
  }, [isRunning, isWhole, bytesHeld]);
}
