import type { ReactNode } from 'react';
import type { CarrierProps } from '../../carriers/carrier.ts';
import { CARRIERS } from '../../carriers/registry.ts';
import { usePanelState } from '../../carriers/use-panel-state.ts';
import { Choice } from '../../shared/components/Choice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { JobGroup } from '../../shared/use-job.ts';
import { useOpenedTabs } from '../../shared/use-opened-tabs.ts';
import { carrierJobs } from './send-store.ts';

export function CarrierTabs({ parcel, isHidden }: CarrierProps & { isHidden: boolean }): ReactNode {
  const [chosen, setChosen] = usePanelState('carrier', CARRIERS[0].value);
  const opened = useOpenedTabs(CARRIERS, chosen);
  return (
    <div className="card stack carriers" hidden={isHidden}>
      {/* The one-file page has only the screen carrier. */}
      {!portablePage && (
        <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />
      )}
      <JobGroup value={carrierJobs}>
        {opened.map(({ value, Panel }) => (
          <div key={value} className="panel" hidden={value !== chosen}>
            <Panel parcel={parcel} />
          </div>
        ))}
      </JobGroup>
    </div>
  );
}
