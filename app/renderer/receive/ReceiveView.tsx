import { Camera } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Source } from '../carriers/carrier.ts';
import { SOURCES } from '../carriers/registry.ts';
import { Choice } from '../components/Choice.tsx';
import { lacksLiveCamera, page } from '../page/surroundings.ts';
import { useOpenedTabs } from '../use-opened-tabs.ts';
import { Arrivals } from './Arrivals.tsx';
import { FileIntake } from './FileIntake.tsx';
import { LiveCamera } from './LiveCamera.tsx';
import { useReceive } from './receive-store.ts';

function CameraAndFiles(): ReactNode {
  return (
    <>
      {!lacksLiveCamera && <LiveCamera />}
      <FileIntake />
    </>
  );
}

const TABS: Source[] = [
  { value: 'camera', label: 'Camera and files', icon: Camera, Intake: CameraAndFiles, feedsInbox: true },
  ...SOURCES,
];

export function ReceiveView(): ReactNode {
  const source = useReceive((state) => state.source);
  const { feedsInbox } = TABS.find(({ value }) => value === source) ?? TABS[0];
  const opened = useOpenedTabs(TABS, source);
  return (
    <>
      {!page && (
        <Choice
          label="Receive from"
          value={source}
          options={TABS}
          onChange={(next) => useReceive.setState({ source: next })}
        />
      )}
      <div className="columns">
        {opened.map(({ value, Intake }) => (
          <div key={value} className="stack sources" hidden={value !== source}>
            <Intake />
          </div>
        ))}
        <div className="stack" hidden={!feedsInbox}>
          <Arrivals />
        </div>
      </div>
    </>
  );
}
