import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, formatDuration } from '../../../core/text.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { page } from '../page/surroundings.ts';
import { ArrivedParcel } from './ArrivedParcel.tsx';
import { BlockMap } from './BlockMap.tsx';
import { RateGraph } from './RateGraph.tsx';
import { useReceive } from './receive-store.ts';
import { SenderBadge } from './SenderBadge.tsx';
import { formatTime, percentOf, titleOf } from './titles.ts';
import { discardTransfer } from './transfer-actions.tsx';
import { useFlow } from './use-flow.ts';

function Arriving({ transfer, isSample }: { transfer: TransferStatus; isSample: boolean }): ReactNode {
  const { sender, bytesHeld, bytesMissing, size, encrypted } = transfer;
  const { rates, isStalled } = useFlow(bytesHeld);
  const rate = rates.at(-1) ?? 0;
  return (
    <>
      <div className="row">
        <div className="grow words">
          <h2>
            <bdi>{isSample ? 'The self-test’s sample' : titleOf(transfer)}</bdi>
          </h2>
          <span className="muted job">
            {rate > 0
              ? `Receiving ${formatBytes(size)} at ${formatBytes(rate)}/s · ${formatDuration(bytesMissing / rate)} left`
              : `${formatBytes(bytesHeld)} of ${formatBytes(size)} is here.${isStalled ? ' Nothing is arriving just now.' : ''}`}
          </span>
        </div>
        <span className="percent">{percentOf(transfer)}%</span>
      </div>
      <BlockMap transfer={transfer} />
      <RateGraph rates={rates} />
      {!isSample && (
        <>
          <SenderBadge sender={sender} isVerified={false} isEncrypted={encrypted} />
          <div className="row">
            <span className="grow muted">
              {page?.keeping !== 'memory' && 'What has arrived is kept, even if you quit.'}
            </span>
            <Button kind="quiet" icon={Trash2} onClick={() => discardTransfer(transfer)}>
              Discard
            </Button>
          </div>
        </>
      )}
    </>
  );
}

export function TransferCard({ transfer }: { transfer: TransferStatus }): ReactNode {
  const intakeStartedAt = useReceive((state) => state.intakeStartedAt);
  const isSample = useReceive((state) => state.sampleId === transfer.id);
  // Versions of a parcel share blocks, so one can complete on another's data.
  const isEarlier = !isSample && transfer.isComplete && transfer.announcedAt <= intakeStartedAt;
  return (
    <article className="card stack">
      {isEarlier && (
        <Notice tone="warn">
          <strong>An earlier transfer</strong>, signed {formatTime(transfer.signedAt)}.
          {intakeStartedAt > 0 && ' It is not what you gave last.'}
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
