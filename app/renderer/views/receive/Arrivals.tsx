import { Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TransferStatus } from '../../../../core/station/model.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import { describeLeftover } from '../../../contract/inbox-text.ts';
import { CARRIERS, codeObservers } from '../../carriers/registry.ts';
import { call } from '../../client.ts';
import { showAlert, useApp } from '../../shared/app-store.ts';
import { FailureText } from '../../shared/components/FailureNotice.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useReveal } from '../../shared/focus.ts';
import { nextSequence, useReceive } from '../../shared/receiving/receive-store.ts';
import { SavedCard } from './SavedCard.tsx';
import { SelfTestCard } from './self-test.tsx';
import { TransferCard } from './TransferCard.tsx';

/** The Inbox view lists the rest. */
const TRANSFERS_SHOWN = 8;

interface Item {
  key: string;
  sequence: number;
  node: ReactNode;
  /**
   * Only results are scrolled into view. A transfer in progress must not push the camera's picture off a
   * small screen.
   */
  isResult: boolean;
}

function Slot({ item, isNewest }: { item: Item; isNewest: boolean }): ReactNode {
  const ref = useReveal<HTMLDivElement>(isNewest && item.isResult && item.sequence, true);
  return (
    <div ref={ref} className="slot stack">
      {item.node}
    </div>
  );
}

/** Gives each key a sequence number when it first appears, and forgets the keys that have gone. */
function useSequences(): (keys: string[]) => Map<string, number> {
  const [sequences] = useState(() => new Map<string, number>());
  return (keys) => {
    for (const key of sequences.keys()) if (!keys.includes(key)) sequences.delete(key);
    for (const key of keys) if (!sequences.has(key)) sequences.set(key, nextSequence());
    return sequences;
  };
}

/** A transfer's key changes when it completes, which moves it to the top. Mere progress never reorders transfers. */
const sortKeyOf = ({ id, isComplete }: TransferStatus): string => `${id} ${isComplete}`;

/** What is arriving, what has been refused and what has been saved, newest first. */
export function Arrivals(): ReactNode {
  const { transfers, refusals, unclaimedBytes, leftovers, problem } = useApp((state) => state.inbox);
  const { saved, shownFirst, serviceOfferName, selfTest } = useReceive();
  const findings = codeObservers.useFindingCount();
  const shown = transfers.filter(
    ({ id, alias }, i) => id === shownFirst?.id || (i < TRANSFERS_SHOWN && alias !== serviceOfferName),
  );
  // The key changes with each new finding in another tool's format, which moves those cards to the top.
  const findingsKey = `findings ${findings}`;
  const sequences = useSequences()([
    findingsKey,
    ...refusals.map(({ id }) => id).reverse(),
    ...shown.map(sortKeyOf).reverse(),
  ]);
  // Items that were present at the first render are not scrolled into view.
  const [firstSequence] = useState(nextSequence);
  const sequenceOf = (key: string): number => sequences.get(key) ?? 0;

  const items: Item[] = [
    ...refusals.map(({ id, ...failure }) => ({
      key: `refused ${id}`,
      sequence: sequenceOf(id),
      isResult: true,
      node: (
        <Notice
          tone="bad"
          isResult={false}
          onDismiss={() => void call('inbox.dismiss', { id }).catch(showAlert)}
        >
          <strong>Failed. Nothing was saved.</strong> <FailureText failure={failure} />
        </Notice>
      ),
    })),
    ...shown.map((transfer) => ({
      key: transfer.id,
      sequence: Math.max(
        sequenceOf(sortKeyOf(transfer)),
        transfer.id === shownFirst?.id ? shownFirst.sequence : 0,
      ),
      isResult: transfer.isComplete || transfer.id === shownFirst?.id,
      node: <TransferCard transfer={transfer} />,
    })),
    ...saved.map((parcel) => ({
      key: parcel.key,
      sequence: parcel.sequence,
      isResult: true,
      node: <SavedCard parcel={parcel} />,
    })),
    {
      key: 'findings',
      sequence: findings > 0 ? sequenceOf(findingsKey) : 0,
      isResult: true,
      node: CARRIERS.map(
        ({ value, ReceiveCards, observer }) => ReceiveCards && observer && <ReceiveCards key={value} />,
      ),
    },
  ];
  if (selfTest) {
    const node = <SelfTestCard problem={selfTest.problem} />;
    items.push({ key: 'self-test', sequence: selfTest.sequence, isResult: true, node });
  }
  items.sort((a, b) => b.sequence - a.sequence);
  const latest = items[0].sequence;
  // The item for findings is in the list even when there are none.
  const isEmpty = items.length === 1 && findings === 0;

  return (
    <div className="stack arrivals">
      {problem && <Notice tone="bad">{problem} Free some room, and receiving carries on.</Notice>}
      {leftovers.map((folder) => (
        <Notice key={folder} tone="warn">
          {describeLeftover(folder)}
        </Notice>
      ))}
      {CARRIERS.map(({ value, ReceiveStatus }) => ReceiveStatus && <ReceiveStatus key={value} />)}
      {items.map((item) => (
        <Slot key={item.key} item={item} isNewest={item.sequence === latest && latest > firstSequence} />
      ))}
      {CARRIERS.map(
        ({ value, ReceiveCards, observer }) => ReceiveCards && !observer && <ReceiveCards key={value} />,
      )}
      {transfers.length > shown.length && serviceOfferName === undefined && (
        <Notice tone="info">The Inbox has {plural(transfers.length - shown.length, 'more transfer')}.</Notice>
      )}
      {isEmpty && serviceOfferName === undefined && (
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
