import { Square, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { escapeInvisible } from '../../../../core/text.ts';
import { type DiodeEvent, describeDiodeEvent, isTrouble } from '../../../contract/carriers/diode.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { CopyDetailsButton, FailureNotice } from '../../shared/components/FailureNotice.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useActivity } from '../../shared/use-activity.ts';
import { type ServiceKind, useDiode } from './diode-store.ts';

/** The events that each card counts. The first count is shown even when it is 0. */
const COUNTED: Record<ServiceKind, [DiodeEvent['event'], string][]> = {
  watch: [
    ['sent', 'sent'],
    ['failed', 'failed'],
    ['skipped', 'skipped'],
  ],
  keep: [
    ['saved', 'saved'],
    ['missing', 'missing'],
    ['refused', 'refused'],
    ['kept', 'left in the inbox'],
  ],
};

/** The totals and recent events of the folder-sending service (`watch`) or the receiving service (`keep`). */
export function ServiceCard({ kind }: { kind: ServiceKind }): ReactNode {
  const service = useDiode((state) => state[kind]);
  const hasGaps = Boolean(service?.counts.missing);
  useActivity(
    Boolean(service?.stop),
    null,
    kind === 'watch' ? 'Watching a folder' : hasGaps ? 'Listening; some missing' : 'Listening',
  );
  if (!service) return null;
  const { stop, title, events, counts, failure } = service;
  const totals = COUNTED[kind]
    .filter(([name], i) => i === 0 || counts[name])
    .map(([name, words]) => `${counts[name] ?? 0} ${words}`);
  const errors = events.flatMap(({ happened }) => ('error' in happened ? happened.error : []));
  const bug = errors.find(({ code }) => code === 'internal');
  const isSilent = stop && (counts.silent ?? 0) > (counts.resumed ?? 0);
  return (
    <article className="card stack" aria-label={title}>
      <div className="row">
        <div className="grow words">
          <h2>{stop ? title : `Stopped: ${title[0].toLowerCase()}${title.slice(1)}`}</h2>
          <span className="muted" role="status">
            {totals.join(' · ')}
          </span>
        </div>
        {bug && <CopyDetailsButton failure={bug} />}
        {stop ? (
          <Button icon={Square} onClick={() => stop.abort()}>
            Stop
          </Button>
        ) : (
          <IconButton icon={X} label="Dismiss" onClick={() => useDiode.setState({ [kind]: null })} />
        )}
      </div>
      <FailureNotice failure={failure} />
      {isSilent && (
        <Notice tone="warn">The sender has gone silent. Check that it runs, and that the link is up.</Notice>
      )}
      {events.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a list that scrolls has to be reachable by keyboard
        <ul className="files log" aria-label="What has happened" tabIndex={0}>
          {events.map(({ key, time, happened }) => (
            <li key={key} className={isTrouble(happened) ? 'trouble' : ''}>
              <time className="muted">{new Date(time).toLocaleTimeString()}</time>
              {isTrouble(happened) && <TriangleAlert size={15} />}
              <span className="grow">{escapeInvisible(describeDiodeEvent(happened))}</span>
            </li>
          ))}
        </ul>
      )}
    </article>
  );
}

export const ReceiveServiceCard = (): ReactNode => <ServiceCard kind="keep" />;
