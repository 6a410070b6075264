import { create } from 'zustand';
import type { JobOptions } from '../../../../core/station/model.ts';
import type { ForeignFinding } from '../../../contract/carriers/foreign.ts';
import { call } from '../../client.ts';
import { showAlert } from '../../shared/app-store.ts';

const SETTLE_MS = 600;

export const useForeign = create<{ findings: ForeignFinding[]; blsKey?: string }>()(() => ({ findings: [] }));

export async function recogniseForeign(job?: JobOptions): Promise<number> {
  const findings = await call('foreign.recognise', { blsKey: useForeign.getState().blsKey }, job);
  const earlier = useForeign.getState().findings.map(({ key }) => key);
  // A new finding has the index -1, and so sorts first.
  useForeign.setState({
    findings: findings.toSorted((a, b) => earlier.indexOf(a.key) - earlier.indexOf(b.key)),
  });
  return findings.length;
}

let isDue = false;
let last: Promise<unknown> = Promise.resolve();

/** A camera gives codes faster than they can be checked, so each check covers all the codes since the last. */
export function recogniseSoon(): void {
  if (isDue) return;
  isDue = true;
  last = last
    .then(() => new Promise((settled) => setTimeout(settled, SETTLE_MS)))
    .then(() => {
      isDue = false;
      return recogniseForeign();
    })
    .catch(showAlert);
}

export async function clearForeign(): Promise<void> {
  await call('foreign.clear', {});
  useForeign.setState({ findings: [], blsKey: undefined });
}
