import type { ReactNode } from 'react';
import type { TransferStatus } from '../../../../core/station/model.ts';
import { formatBytes, formatDuration } from '../../../../core/text.ts';
import { Notice } from '../../shared/components/Notice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { SenderBadge } from '../../shared/identity/SenderBadge.tsx';
import { BlockMap } from '../../shared/receiving/BlockMap.tsx';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { RateGraph, useTransferRate } from '../../shared/receiving/transfer-rate.tsx';
import { formatTime, percentReceived, titleOfTransfer } from '../../shared/receiving/transfer-text.ts';
import { ArrivedParcel } from './ArrivedParcel.tsx';
import { DiscardButton } from './transfer-actions.tsx';

function Arriving({ transfer, isSample }: { transfer: TransferStatus; isSample: boolean }): ReactNode {
  const { sender, bytesHeld, bytesMissing, size, encrypted } = transfer;
  const { rates, isStalled } = useTransferRate(bytesHeld);
  const rate = rates.at(-1) ?? 0;
  return (
    <>
      <div className="row">
        <div className="grow words">
          <h2>
            <bdi>{isSample ? 'The self-test’s sample' : titleOfTransfer(transfer)}</bdi>
          </h2>
          <span className="muted job">
            {rate > 0
              ? `Receiving ${formatBytes(size)} at ${formatBytes(rate)}/s · ${formatDuration(bytesMissing / rate)} left`
              : `${formatBytes(bytesHeld)} of ${formatBytes(size)} is here.${isStalled ? ' Nothing is arriving just now.' : ''}`}
          </span>
        </div>
        <span className="percent">{percentReceived(transfer)}%</span>
      </div>
      <BlockMap transfer={transfer} />
      <RateGraph rates={rates} />
      {!isSample && (
        <>
          <SenderBadge sender={sender} isVerified={false} isEncrypted={encrypted} />
          <div className="row">
            <span className="grow muted">
              {portablePage?.persistence !== 'memory' && 'What has arrived is kept, even if you quit.'}
            </span>
            <DiscardButton transfer={transfer} />
          </div>
        </>
      )}
    </>
  );
}

export function TransferCard({ transfer }: { transfer: TransferStatus }): ReactNode {
  const receivingStartedAt = useReceive((state) => state.receivingStartedAt);
  const isSample = useReceive((state) => state.sampleId === transfer.id);
  // Versions of a parcel share blocks, so one can complete on another's data.
  const isEarlier = !isSample && transfer.isComplete && transfer.announcedAt <= receivingStartedAt;
  return (
    <article className="card stack">
      {isEarlier && (
        <Notice tone="warn">
          <strong>An earlier transfer</strong>, signed {formatTime(transfer.signedAt)}.
          {receivingStartedAt > 0 && ' It is not what you gave last.'}
        </Notice>
      )}
      {transfer.isComplete && !isSample ? (
        <ArrivedParcel transfer={transfer} isEarlier={isEarlier} />
      ) : (
        <Arriving transfer={transfer} isSample={isSample} />
      )}
    </article>
  );
}
