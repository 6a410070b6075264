import { type ReactNode, useEffect } from 'react';
import type { TransferStatus } from '../../../../../core/station/model.ts';
import { formatBytes, formatDuration } from '../../../../../core/text.ts';
import { deliverCodes } from '../../../camera/deliver-codes.ts';
import { call } from '../../../client.ts';
import { useApp } from '../../../shared/app-store.ts';
import { showDialog } from '../../../shared/components/Dialog.tsx';
import { FailureText } from '../../../shared/components/FailureNotice.tsx';
import { Notice } from '../../../shared/components/Notice.tsx';
import { withUnlockedKey } from '../../../shared/identity/key-dialogs.tsx';
import { nameOfSender } from '../../../shared/identity/SenderBadge.tsx';
import { BlockMap } from '../../../shared/receiving/BlockMap.tsx';
import { RateGraph } from '../../../shared/receiving/RateGraph.tsx';
import { showFirst, useReceive } from '../../../shared/receiving/receive-store.ts';
import { percentReceived, titleOfTransfer } from '../../../shared/receiving/transfer-text.ts';
import { useTransferRate } from '../../../shared/receiving/use-transfer-rate.ts';
import { useActivity } from '../../../shared/use-activity.ts';
import { useFailure } from '../../../shared/use-failure.ts';
import { confirmFlicker } from '../../flicker.tsx';
import { StageFrame } from '../display/StageFrame.tsx';
import { AimView } from './AimView.tsx';
import { SingleCode } from './SingleCode.tsx';
import { useFacingCamera } from './use-facing-camera.tsx';
import { useReplyBuilder } from './use-reply-builder.ts';

function Progress({ transfer }: { transfer: TransferStatus }): ReactNode {
  const { sender, size, bytesHeld, bytesMissing } = transfer;
  const { rates } = useTransferRate(bytesHeld);
  const rate = rates.at(-1) ?? 0;
  return (
    <>
      <strong>{titleOfTransfer(transfer)}</strong>
      <span className="percent">{percentReceived(transfer)}%</span>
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

/** Receives with the camera, while the screen shows replies for the sender's camera. */
function ReceiveStage({ onClose }: { onClose(): void }): ReactNode {
  const [failure, fail, clearFailure] = useFailure();
  const [replyBuilder, state, replyFailure] = useReplyBuilder();
  const camera = useFacingCamera({ adaptsToSender: true }, (reading, seconds) => {
    replyBuilder.observe(reading, seconds);
    if (reading) deliverCodes(reading).then(clearFailure, fail);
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
        <SingleCode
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

/** Replies make this computer emit data, so the user starts this mode each time and the choice is never stored. */
export async function receiveFaceToFace(): Promise<void> {
  if (!(await confirmFlicker())) return;
  useReceive.setState({ isCameraOn: false, receivingStartedAt: Date.now() });
  await withUnlockedKey(() => call('face.startAnswering', {}));
  await call('receive.prepare', {});
  useReceive.setState({ isFaceToFace: true });
  await showDialog((close) => <ReceiveStage onClose={() => close(null)} />);
  useReceive.setState({ isFaceToFace: false });
  const [latest] = useApp.getState().inbox.transfers;
  if (latest && latest.announcedAt > useReceive.getState().receivingStartedAt) showFirst(latest.id);
  await call('face.stopAnswering', {});
}
