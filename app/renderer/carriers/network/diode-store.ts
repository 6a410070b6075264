import { create } from 'zustand';
import type { Failure } from '../../../../core/errors.ts';
import { isBug, toFailure } from '../../../../core/failures.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { type DiodeEvent, parcelCountOf } from '../../../contract/carriers/diode.ts';
import { onEvent } from '../../client.ts';
import { announceEnd } from '../../shared/use-activity.ts';

const MAX_EVENTS = 200;

export type ServiceKind = 'watch' | 'keep';

export interface ServiceState {
  /** Null once the service has ended. */
  stop: AbortController | null;
  /** Newest first. */
  events: { key: number; time: number; happened: DiodeEvent }[];
  counts: Partial<Record<DiodeEvent['event'], number>>;
  title: string;
  failure: Failure | null;
}

/** The state is held outside the components, so that a service keeps running whichever view is shown. */
export const useDiode = create<Record<ServiceKind, ServiceState | null>>()(() => ({
  watch: null,
  keep: null,
}));

function change(kind: ServiceKind, update: (service: ServiceState) => Partial<ServiceState>): void {
  useDiode.setState(({ [kind]: service }) => ({ [kind]: service && { ...service, ...update(service) } }));
}

let nextKey = 0;

onEvent((event) => {
  if (event.event !== 'diode') return;
  const { happened, time } = event;
  change(event.end, ({ events, counts }) => ({
    events: [{ key: nextKey++, time, happened }, ...events].slice(0, MAX_EVENTS),
    counts: { ...counts, [happened.event]: (counts[happened.event] ?? 0) + parcelCountOf(happened) },
  }));
});

export async function runService(
  kind: ServiceKind,
  title: string,
  run: (job: JobOptions) => Promise<unknown>,
): Promise<void> {
  const stop = new AbortController();
  useDiode.setState({ [kind]: { stop, title, events: [], counts: {}, failure: null } });
  const failure = await run({ signal: stop.signal }).then(
    () => null,
    (error) => (stop.signal.aborted && !isBug(error) ? null : toFailure(error)),
  );
  change(kind, () => ({ stop: null, failure }));
  if (failure)
    announceEnd(kind === 'watch' ? 'send' : 'receive', kind === 'watch' ? 'Watching' : 'Listening', 'failed');
}
