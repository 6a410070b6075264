import { Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatBytes, plural } from '../../../core/text.ts';
import { describeLeftover } from '../../contract/inbox-text.ts';
import { alertOf, useApp } from '../app-store.ts';
import { CARRIERS, onlookers } from '../carriers/registry.ts';
import { call } from '../client.ts';
import { Notice } from '../components/Notice.tsx';
import { useReceive } from './receive-store.ts';
import { SavedCard } from './SavedCard.tsx';
import { TransferCard } from './TransferCard.tsx';

/** The Inbox view lists the rest. */
const TRANSFERS_SHOWN = 8;

/** What is arriving, what has been refused and what has been saved. */
export function Arrivals(): ReactNode {
  const { transfers, refusals, unclaimedBytes, leftovers, problem } = useApp((state) => state.inbox);
  const { saved, resumedId } = useReceive();
  const findings = onlookers.useCount();
  // Cards keep the order in which they appeared, so that two live transfers do not swap places.
  const [order] = useState(() => new Map<string, number>());
  const shown = transfers.filter(({ id }, i) => i < TRANSFERS_SHOWN || id === resumedId);
  for (const { id } of shown.toReversed()) if (!order.has(id)) order.set(id, order.size);
  shown.sort((a, b) => (order.get(b.id) ?? 0) - (order.get(a.id) ?? 0));

  return (
    <div className="stack">
      {problem && <Notice tone="bad">{problem} Free some room, and receiving carries on.</Notice>}
      {leftovers.map((folder) => (
        <Notice key={folder} tone="warn">
          {describeLeftover(folder)}
        </Notice>
      ))}
      {refusals.map(({ id, message }) => (
        <Notice key={id} tone="bad" onDismiss={() => void call('inbox.dismiss', { id }).catch(alertOf)}>
          <strong>Failed. Nothing was saved.</strong> {message}
        </Notice>
      ))}
      {shown.map((transfer) => (
        <TransferCard key={transfer.id} transfer={transfer} />
      ))}
      {transfers.length > shown.length && (
        <Notice tone="info">The Inbox has {plural(transfers.length - shown.length, 'more transfer')}.</Notice>
      )}
      {CARRIERS.map(({ value, Cards }) => Cards && <Cards key={value} />)}
      {saved.map((parcel) => (
        <SavedCard key={parcel.key} parcel={parcel} />
      ))}
      {transfers.length + saved.length + refusals.length + findings === 0 && (
        <div className="empty">
          <Inbox size={32} strokeWidth={1.5} />
          <strong>
            {unclaimedBytes > 0 ? `${formatBytes(unclaimedBytes)} has arrived` : 'Nothing has arrived yet'}
          </strong>
          <span className="muted">
            {unclaimedBytes > 0
              ? 'Keep going: the part that says what it is has yet to come.'
              : 'Transfers appear here as they come in. Nothing is saved until it has been verified.'}
          </span>
        </div>
      )}
    </div>
  );
}
