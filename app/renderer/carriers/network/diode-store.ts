import { create } from 'zustand';
import type { Failure } from '../../../../core/errors.ts';
import { isBug, toFailure } from '../../../../core/failures.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { type DiodeEvent, weightOf } from '../../../contract/carriers/diode.ts';
import { onEvent } from '../../client.ts';
import { noteEnded } from '../../use-activity.ts';

const MAX_EVENTS = 200;

export type End = 'watch' | 'keep';

export interface Service {
  /** Null once it has ended. */
  stop: AbortController | null;
  /** Newest first. */
  events: { key: number; time: number; happened: DiodeEvent }[];
  counts: Partial<Record<DiodeEvent['event'], number>>;
  title: string;
  failure: Failure | null;
}

/** Outside the views, so that a service runs on whatever is being looked at. */
export const useDiode = create<Record<End, Service | null>>()(() => ({ watch: null, keep: null }));

function change(end: End, update: (service: Service) => Partial<Service>): void {
  useDiode.setState(({ [end]: service }) => ({ [end]: service && { ...service, ...update(service) } }));
}

let nextKey = 0;

onEvent((event) => {
  if (event.event !== 'diode') return;
  const { end, happened, time } = event;
  change(end, ({ events, counts }) => ({
    events: [{ key: nextKey++, time, happened }, ...events].slice(0, MAX_EVENTS),
    counts: { ...counts, [happened.event]: (counts[happened.event] ?? 0) + weightOf(happened) },
  }));
});

export async function runService(
  end: End,
  title: string,
  run: (job: JobOptions) => Promise<unknown>,
): Promise<void> {
  const stop = new AbortController();
  useDiode.setState({ [end]: { stop, title, events: [], counts: {}, failure: null } });
  const failure = await run({ signal: stop.signal }).then(
    () => null,
    (error) => (stop.signal.aborted && !isBug(error) ? null : toFailure(error)),
  );
  change(end, () => ({ stop: null, failure }));
  if (failure)
    noteEnded(end === 'watch' ? 'send' : 'receive', end === 'watch' ? 'Watching' : 'Listening', 'failed');
}
