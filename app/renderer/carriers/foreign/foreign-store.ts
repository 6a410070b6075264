import { create } from 'zustand';
import type { JobOptions } from '../../../../core/station/model.ts';
import type { ForeignFinding } from '../../../contract/carriers/foreign.ts';
import { alertOf } from '../../app-store.ts';
import { call } from '../../client.ts';

const SETTLE_MS = 600;

export const useForeign = create<{ findings: ForeignFinding[]; blsKey?: string }>()(() => ({ findings: [] }));

export async function recogniseForeign(job?: JobOptions): Promise<number> {
  const findings = await call('foreign.recognise', { blsKey: useForeign.getState().blsKey }, job);
  const earlier = useForeign.getState().findings.map(({ key }) => key);
  // What is new has the place -1, and so comes first.
  useForeign.setState({
    findings: findings.toSorted((a, b) => earlier.indexOf(a.key) - earlier.indexOf(b.key)),
  });
  return findings.length;
}

let isDue = false;
let last: Promise<unknown> = Promise.resolve();

/** A camera brings codes faster than they can be checked, so each check takes in all that came meanwhile. */
export function recogniseSoon(): void {
  if (isDue) return;
  isDue = true;
  last = last
    .then(() => new Promise((settled) => setTimeout(settled, SETTLE_MS)))
    .then(() => {
      isDue = false;
      return recogniseForeign();
    })
    .catch(alertOf);
}

export async function clearForeign(): Promise<void> {
  await call('foreign.clear', {});
  useForeign.setState({ findings: [], blsKey: undefined });
}
