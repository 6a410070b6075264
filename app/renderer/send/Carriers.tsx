import type { ReactNode } from 'react';
import type { CarrierProps } from '../carriers/carrier.ts';
import { CARRIERS } from '../carriers/registry.ts';
import { useKept } from '../carriers/use-panel-state.ts';
import { Choice } from '../components/Choice.tsx';
import { page } from '../page/surroundings.ts';
import { JobGroup } from '../use-job.ts';
import { useOpenedTabs } from '../use-opened-tabs.ts';
import { carrierJobs } from './send-store.ts';

export function Carriers({ isHidden, ...props }: CarrierProps & { isHidden: boolean }): ReactNode {
  const [chosen, setChosen] = useKept('carrier', CARRIERS[0].value);
  const opened = useOpenedTabs(CARRIERS, chosen);
  return (
    <div className="card stack carriers" hidden={isHidden}>
      {/* A page has only the first. */}
      {!page && <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />}
      <JobGroup value={carrierJobs}>
        {opened.map(({ value, Panel }) => (
          <div key={value} className="panel" hidden={value !== chosen}>
            <Panel {...props} />
          </div>
        ))}
      </JobGroup>
    </div>
  );
}

export function OngoingSends(): ReactNode {
  return CARRIERS.map(({ value, Ongoing }) => Ongoing && <Ongoing key={value} />);
}

export function StandaloneSends(): ReactNode {
  return !page && CARRIERS.map(({ value, Standalone }) => Standalone && <Standalone key={value} />);
}
