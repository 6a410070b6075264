import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, formatDuration, quote } from '../../../core/text.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { formatTime } from '../inbox/History.tsx';
import { page } from '../page/surroundings.ts';
import { ArrivedParcel } from './ArrivedParcel.tsx';
import { BlockMap } from './BlockMap.tsx';
import { useReceive } from './receive-store.ts';
import { SenderBadge } from './SenderBadge.tsx';
import { discardTransfer } from './transfer-actions.tsx';
import { useRate } from './use-rate.ts';

function Arriving({ transfer }: { transfer: TransferStatus }): ReactNode {
  const { sender, alias, blocks, bytesHeld, bytesMissing, size, encrypted } = transfer;
  const rate = useRate(bytesHeld);
  return (
    <>
      <div className="row">
        <h2 className="grow">
          {rate > 0 ? 'Receiving' : 'Waiting for more of'} {formatBytes(size)}
          {encrypted && ', encrypted'}
        </h2>
        <span className="percent">{Math.floor((100 * bytesHeld) / size)}%</span>
      </div>
      <BlockMap blocks={blocks} />
      <div className="row">
        <span className="grow muted">
          {rate > 0
            ? `${formatBytes(rate)}/s · ${formatDuration(bytesMissing / rate)} left`
            : `About ${formatBytes(bytesMissing)} to go.${page?.keeping === 'memory' ? '' : ' The progress is kept, even if you quit.'}`}
          {alias && !transfer.shares && ` · It calls itself ${quote(alias)}.`}
        </span>
        <Button kind="quiet" icon={Trash2} onClick={() => discardTransfer(transfer)}>
          Discard
        </Button>
      </div>
      <SenderBadge sender={sender} isVerified={false} />
    </>
  );
}

export function TransferCard({ transfer }: { transfer: TransferStatus }): ReactNode {
  const intakeStartedAt = useReceive((state) => state.intakeStartedAt);
  // Versions of a parcel share blocks, so one can complete on another's data.
  const isEarlier = transfer.isComplete && transfer.announcedAt <= intakeStartedAt;
  return (
    <article className="card stack">
      {isEarlier && (
        <Notice tone="warn">
          <strong>An earlier transfer</strong>, signed {formatTime(transfer.signedAt)}.
          {intakeStartedAt > 0 && ' What was read last did not name it.'}
        </Notice>
      )}
      {transfer.isComplete ? <ArrivedParcel transfer={transfer} /> : <Arriving transfer={transfer} />}
    </article>
  );
}
