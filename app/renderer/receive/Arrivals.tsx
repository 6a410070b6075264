import { Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, plural } from '../../../core/text.ts';
import { describeLeftover } from '../../contract/inbox-text.ts';
import { alertOf, useApp } from '../app-store.ts';
import { CARRIERS, onlookers } from '../carriers/registry.ts';
import { call } from '../client.ts';
import { FailureText } from '../components/FailureNotice.tsx';
import { Notice } from '../components/Notice.tsx';
import { useReveal } from '../focus.ts';
import { nextTurn, useReceive } from './receive-store.ts';
import { SavedCard } from './SavedCard.tsx';
import { SelfTestCard } from './SelfTestCard.tsx';
import { TransferCard } from './TransferCard.tsx';

/** The Inbox view lists the rest. */
const TRANSFERS_SHOWN = 8;

interface Item {
  key: string;
  turn: number;
  node: ReactNode;
  /** Something that is only under way must not push the camera's picture off a small screen. */
  isResult: boolean;
}

function Slot({ item, isNews }: { item: Item; isNews: boolean }): ReactNode {
  const ref = useReveal<HTMLDivElement>(isNews && item.isResult && item.turn, true);
  return (
    <div ref={ref} className="slot stack">
      {item.node}
    </div>
  );
}

/** Gives each occasion a turn when it is first seen, and forgets those that have gone. */
function useTurns(): (occasions: string[]) => Map<string, number> {
  const [turns] = useState(() => new Map<string, number>());
  return (occasions) => {
    for (const occasion of turns.keys()) if (!occasions.includes(occasion)) turns.delete(occasion);
    for (const occasion of occasions) if (!turns.has(occasion)) turns.set(occasion, nextTurn());
    return turns;
  };
}

/** Becoming whole is news again, but two live transfers never swap places. */
const occasionOf = ({ id, isComplete }: TransferStatus): string => `${id} ${isComplete}`;

/** What is arriving, what has been refused and what has been saved, newest first. */
export function Arrivals(): ReactNode {
  const { transfers, refusals, unclaimedBytes, leftovers, problem } = useApp((state) => state.inbox);
  const { saved, asked, keptName, selfTest } = useReceive();
  const findings = onlookers.useCount();
  const shown = transfers.filter(
    ({ id, alias }, i) => id === asked?.id || (i < TRANSFERS_SHOWN && alias !== keptName),
  );
  const others = `others ${findings}`;
  const turns = useTurns()([
    others,
    ...refusals.map(({ id }) => id).reverse(),
    ...shown.map(occasionOf).reverse(),
  ]);
  // What was here from the start is no news.
  const [firstTurn] = useState(nextTurn);
  const turnOf = (occasion: string): number => turns.get(occasion) ?? 0;

  const items: Item[] = [
    ...refusals.map(({ id, ...failure }) => ({
      key: `refused ${id}`,
      turn: turnOf(id),
      isResult: true,
      node: (
        <Notice
          tone="bad"
          isResult={false}
          onDismiss={() => void call('inbox.dismiss', { id }).catch(alertOf)}
        >
          <strong>Failed. Nothing was saved.</strong> <FailureText failure={failure} />
        </Notice>
      ),
    })),
    ...shown.map((transfer) => ({
      key: transfer.id,
      turn: Math.max(turnOf(occasionOf(transfer)), transfer.id === asked?.id ? asked.turn : 0),
      isResult: transfer.isComplete || transfer.id === asked?.id,
      node: <TransferCard transfer={transfer} />,
    })),
    ...saved.map((parcel) => ({
      key: parcel.key,
      turn: parcel.turn,
      isResult: true,
      node: <SavedCard parcel={parcel} />,
    })),
    ...(selfTest
      ? [
          {
            key: 'self-test',
            turn: selfTest.turn,
            isResult: true,
            node: <SelfTestCard problem={selfTest.problem} />,
          },
        ]
      : []),
    {
      key: 'others',
      turn: findings > 0 ? turnOf(others) : 0,
      isResult: true,
      node: CARRIERS.map(({ value, Cards, onlooker }) => Cards && onlooker && <Cards key={value} />),
    },
  ].sort((a, b) => b.turn - a.turn);
  const latest = items[0].turn;

  return (
    <div className="stack arrivals">
      {problem && <Notice tone="bad">{problem} Free some room, and receiving carries on.</Notice>}
      {leftovers.map((folder) => (
        <Notice key={folder} tone="warn">
          {describeLeftover(folder)}
        </Notice>
      ))}
      {CARRIERS.map(({ value, Service }) => Service && <Service key={value} />)}
      {items.map((item) => (
        <Slot key={item.key} item={item} isNews={item.turn === latest && latest > firstTurn} />
      ))}
      {CARRIERS.map(({ value, Cards, onlooker }) => Cards && !onlooker && <Cards key={value} />)}
      {transfers.length > shown.length && keptName === undefined && (
        <Notice tone="info">The Inbox has {plural(transfers.length - shown.length, 'more transfer')}.</Notice>
      )}
      {items.length + findings === 1 && keptName === undefined && (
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
