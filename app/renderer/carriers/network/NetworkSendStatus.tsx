import { Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { escapeInvisible, formatBytes, plural, quote } from '../../../../core/text.ts';
import { describeSending } from '../../../contract/carriers/network-text.ts';
import { call } from '../../client.ts';
import { Button } from '../../shared/components/Button.tsx';
import { FailureText } from '../../shared/components/FailureNotice.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useReveal } from '../../shared/focus.ts';
import { useActivity } from '../../shared/use-activity.ts';
import { useNetwork } from './network-store.ts';
import { ServiceCard } from './ServiceCard.tsx';

function EndNotice(): ReactNode {
  const ending = useNetwork((state) => state.ending);
  if (!ending) return null;
  const { failure, last } = ending;
  const outcome = last.passes
    ? `All of it was sent ${last.passes === 1 ? 'once' : `${last.passes} times`}. Only the receiver can tell whether it arrived.`
    : `${plural(last.finished, 'receiver')} got all of it.`;
  return (
    <Notice tone={failure ? 'bad' : 'info'} onDismiss={() => useNetwork.setState({ ending: null })}>
      Sharing has ended. {failure ? <FailureText failure={failure} /> : outcome}
    </Notice>
  );
}

export function NetworkSendStatus(): ReactNode {
  return (
    <>
      <EndNotice />
      <OffersCard />
      <ServiceCard kind="watch" />
    </>
  );
}

function OffersCard(): ReactNode {
  const sharing = useNetwork((state) => state.sharing);
  useActivity(
    sharing !== null,
    null,
    sharing?.statistics.trouble
      ? 'Waiting for the link'
      : `Sharing ${sharing?.shares.length === 1 && sharing.shares[0].alias ? quote(sharing.shares[0].alias) : 'on the network'}`,
  );
  const card = useReveal<HTMLDivElement>(sharing?.shares.at(-1)?.key, true);
  return (
    sharing && (
      <div ref={card} className="card stack">
        <div className="words">
          <h2>Sharing over {sharing.via}</h2>
          <span className="muted job">{describeSending(sharing.statistics, sharing.isOneWay)}</span>
        </div>
        {sharing.statistics.trouble && <Notice tone="warn">{sharing.statistics.trouble}</Notice>}
        <ul className="list">
          {sharing.shares.map(({ key, alias, root, size, address }) => (
            <li key={key} className="row">
              <div className="grow words">
                <strong>{escapeInvisible(alias) || 'No name'}</strong>
                <span className="muted">
                  {formatBytes(size)} · hash <code>{root.slice(0, 16)}</code> · at <code>{address}</code>
                </span>
              </div>
              <Button icon={Square} onClick={() => call('net.unshare', { key })}>
                Stop
              </Button>
            </li>
          ))}
        </ul>
      </div>
    )
  );
}
