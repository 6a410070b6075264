import { Camera } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Source } from '../carriers/carrier.ts';
import { SOURCES } from '../carriers/registry.ts';
import { Choice } from '../components/Choice.tsx';
import { lacksLiveCamera, page } from '../page/surroundings.ts';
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
  // A tab stays mounted once it has been opened, so that looking at another does not stop its work.
  const [opened] = useState(() => new Set<string>());
  opened.add(source);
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
        {TABS.filter(({ value }) => opened.has(value)).map(({ value, Intake }) => (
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
