import { LifeBuoy, Play, Trash2 } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, plural } from '../../../core/text.ts';
import { alertOf, show, useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { JobStatus } from '../components/JobStatus.tsx';
import { Notice } from '../components/Notice.tsx';
import { lacksLiveCamera, page } from '../page/surroundings.ts';
import { useReceive } from '../receive/receive-store.ts';
import { nameOfSender } from '../receive/SenderBadge.tsx';
import { discardTransfer, salvageTransfer } from '../receive/transfer-actions.tsx';
import { useJob } from '../use-job.ts';
import { formatTime, History } from './History.tsx';

function TransferRow({ transfer }: { transfer: TransferStatus }): ReactNode {
  const { id, isComplete, bytesHeld, size, sender, encrypted, lastSeen, canSalvage } = transfer;
  const job = useJob();
  function resume(): void {
    useReceive.setState(({ isCameraOn }) => ({
      source: 'camera',
      isSimulated: false,
      resumedId: id,
      isCameraOn: isCameraOn || (!isComplete && !lacksLiveCamera),
    }));
    show('receive');
  }
  return (
    <li className="stack tight">
      <div className="row">
        <div className="grow words">
          <strong>
            {isComplete
              ? `${formatBytes(size)}, all here and not yet saved`
              : `${Math.floor((100 * bytesHeld) / size)}% of ${formatBytes(size)}`}
            {encrypted && ', encrypted'}
          </strong>
          <span className="muted">
            Signed by {nameOfSender(sender)} · last seen {formatTime(lastSeen)}
          </span>
        </div>
        <Button icon={Play} onClick={resume}>
          {isComplete ? 'Open' : 'Resume'}
        </Button>
        {canSalvage && (
          <Button
            icon={LifeBuoy}
            onClick={() => job.start('Salvaging', (options) => salvageTransfer(transfer, options))}
          >
            Salvage
          </Button>
        )}
        <Button kind="quiet" icon={Trash2} onClick={() => discardTransfer(transfer)}>
          Discard
        </Button>
      </div>
      <JobStatus job={job} />
    </li>
  );
}

function Leftover({ children, onClear }: { children: ReactNode; onClear(): unknown }): ReactNode {
  return (
    <li className="row">
      <span className="grow muted">{children}</span>
      <Button kind="quiet" icon={Trash2} onClick={onClear}>
        Clear
      </Button>
    </li>
  );
}

function InboxContent(): ReactNode {
  const { transfers, unclaimedBytes } = useApp((state) => state.inbox);
  const [sealed, setSealed] = useState({ count: 0, bytes: 0 });
  useEffect(() => void call('outbox.status', {}).then(setSealed, alertOf), []);
  return (
    <>
      <div className="card stack">
        <h2>Unfinished</h2>
        {page?.keeping === 'evictable' && transfers.length > 0 && (
          <Notice tone="warn">
            The browser may clear these when it needs room, or after some days unused.
          </Notice>
        )}
        <ul className="list">
          {transfers.length === 0 && (
            <li className="muted">
              No transfer is waiting. One that you interrupt is kept here until you finish it.
            </li>
          )}
          {transfers.map((transfer) => (
            <TransferRow key={transfer.id} transfer={transfer} />
          ))}
          {unclaimedBytes > 0 && (
            <Leftover onClear={() => call('inbox.discardUnclaimed', {})}>
              {formatBytes(unclaimedBytes)} of packets belongs to no transfer yet.
            </Leftover>
          )}
          {sealed.count > 0 && (
            <Leftover onClear={() => call('outbox.clear', {}).then(() => setSealed({ count: 0, bytes: 0 }))}>
              The outbox keeps {plural(sealed.count, 'encrypted parcel')} ({formatBytes(sealed.bytes)}) for 30
              days, so that sending can resume.
            </Leftover>
          )}
        </ul>
      </div>
      <History />
    </>
  );
}

/** Mounted afresh on each visit, which is what reloads the history. */
export function InboxView(): ReactNode {
  return useApp((state) => state.view === 'inbox') && <InboxContent />;
}
