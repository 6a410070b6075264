import { type ReactNode, useEffect, useState } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import type { TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, formatDuration } from '../../../core/text.ts';
import { useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { ask } from '../components/Dialog.tsx';
import { FailureText } from '../components/FailureNotice.tsx';
import { acceptFlicker } from '../components/flicker.tsx';
import { Notice } from '../components/Notice.tsx';
import { StageFrame } from '../components/StageFrame.tsx';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import { BlockMap } from '../receive/BlockMap.tsx';
import { deliverCodes } from '../receive/deliver-codes.ts';
import { RateGraph } from '../receive/RateGraph.tsx';
import { askFor, useReceive } from '../receive/receive-store.ts';
import { nameOfSender } from '../receive/SenderBadge.tsx';
import { percentOf, titleOf } from '../receive/titles.ts';
import { useFlow } from '../receive/use-flow.ts';
import { useSuggestedPicture } from '../receive/use-suggested-picture.ts';
import { useActivity } from '../use-activity.ts';
import { AimView } from './AimView.tsx';
import { LoneCode } from './LoneCode.tsx';
import { useFacingCamera } from './use-facing-camera.tsx';
import { useResponder } from './use-responder.ts';

function Progress({ transfer }: { transfer: TransferStatus }): ReactNode {
  const { sender, size, bytesHeld, bytesMissing } = transfer;
  const { rates } = useFlow(bytesHeld);
  const rate = rates.at(-1) ?? 0;
  return (
    <>
      <strong>{titleOf(transfer)}</strong>
      <span className="percent">{percentOf(transfer)}%</span>
      <BlockMap transfer={transfer} />
      <RateGraph rates={rates} />
      <p className="muted">
        {formatBytes(size)}, signed by {nameOfSender(sender)}.
        {rate > 0 &&
          bytesMissing > 0 &&
          ` ${formatBytes(rate)}/s, ${formatDuration(bytesMissing / rate)} left.`}
      </p>
    </>
  );
}

/** Receives with the camera while the screen answers. */
function AnswerStage({ onClose }: { onClose(): void }): ReactNode {
  const [failure, setFailure] = useState<Failure | null>(null);
  const fail = (error: unknown): void => setFailure(toFailure(error));
  const [responder, state, replyFailure] = useResponder();
  const [track, setTrack] = useState<MediaStreamTrack | null>(null);
  const [suggestion, observeSpeed] = useSuggestedPicture(track);
  const camera = useFacingCamera(suggestion, (reading, seconds) => {
    responder.observe(reading, seconds);
    if (!reading) return;
    observeSpeed(reading);
    deliverCodes(reading).then(() => setFailure(null), fail);
  });
  const transfer = useApp(({ inbox }) => inbox.transfers.find(({ id }) => id === state?.parcelId));
  const storageProblem = useApp(({ inbox }) => inbox.problem);
  const anyFailure = failure ?? replyFailure ?? camera.failure;
  const problem = anyFailure ? (
    <FailureText failure={anyFailure} />
  ) : (
    (state?.answer?.objection ?? storageProblem)
  );
  const hasReceipt = Boolean(state?.answer?.receipt);
  useActivity(true, transfer ? transfer.bytesHeld / transfer.size : null);
  useEffect(() => setTrack(camera.track), [camera.track]);
  useEffect(() => {
    if (state?.isOver) onClose();
  }, [state?.isOver, onClose]);

  const controls = (
    <>
      {camera.select}
      <span className="grow muted">Anyone who sees this screen can read its replies.</span>
    </>
  );
  return (
    <StageFrame
      title="Receiving face to face"
      controls={controls}
      closeLabel={hasReceipt ? 'Done' : 'Stop'}
      onClose={onClose}
    >
      <div className="facing">
        <div className="aims">
          <AimView aim={state?.ownAim ?? null} at="codes" camera={camera} />
          <AimView aim={state?.sendersAim ?? null} at="reply" />
        </div>
        <LoneCode
          code={replyFailure ? null : (state?.code ?? null)}
          place={state?.place ?? 0}
          label={hasReceipt ? 'Your receipt, for the sender’s camera' : 'A reply for the sender’s camera'}
        />
        <div className="stack">
          <h2>Receiving face to face</h2>
          {transfer && <Progress transfer={transfer} />}
          {problem ? (
            <Notice tone="bad">{problem}</Notice>
          ) : hasReceipt ? (
            <Notice tone="good">It is all here. Hold still while the sender reads your receipt.</Notice>
          ) : (
            !transfer && (
              <Notice tone="info">
                Choose “Face to face” on the sender too, and turn the two screens towards each other.
              </Notice>
            )
          )}
        </div>
      </div>
    </StageFrame>
  );
}

/** It makes this computer emit, so it is asked for each time and never remembered. */
export async function answerFaceToFace(): Promise<void> {
  if (!(await acceptFlicker())) return;
  useReceive.setState({ isCameraOn: false, intakeStartedAt: Date.now() });
  await withUnlockedKey(() => call('face.startAnswering', {}));
  await call('receive.prepare', {});
  useReceive.setState({ isAnswering: true });
  await ask((close) => <AnswerStage onClose={() => close(null)} />);
  useReceive.setState({ isAnswering: false });
  const [latest] = useApp.getState().inbox.transfers;
  if (latest && latest.announcedAt > useReceive.getState().intakeStartedAt) askFor(latest.id);
  await call('face.stopAnswering', {});
}
