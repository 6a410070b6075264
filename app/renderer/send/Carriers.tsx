import type { ReactNode } from 'react';
import type { CarrierProps } from '../carriers/carrier.ts';
import { CARRIERS } from '../carriers/registry.ts';
import { Choice } from '../components/Choice.tsx';
import { page } from '../page/surroundings.ts';
import { useKept } from './send-store.ts';

export function Carriers(props: CarrierProps): ReactNode {
  const [chosen, setChosen] = useKept('carrier', CARRIERS[0].value);
  const { Panel } = CARRIERS.find(({ value }) => value === chosen) ?? CARRIERS[0];
  return (
    <div className="card stack carriers">
      {/* A page has only the first. */}
      {!page && <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />}
      <Panel key={props.parcel.id} {...props} />
    </div>
  );
}

export function OngoingSends(): ReactNode {
  return CARRIERS.map(({ value, Ongoing }) => Ongoing && <Ongoing key={value} />);
}

export function StandaloneSends(): ReactNode {
  return !page && CARRIERS.map(({ value, Standalone }) => Standalone && <Standalone key={value} />);
}
