import { Camera } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ReceiveTab } from '../../carriers/carrier.ts';
import { RECEIVE_TABS } from '../../carriers/registry.ts';
import { Choice } from '../../shared/components/Choice.tsx';
import { lacksLiveCamera, portablePage } from '../../shared/environment.ts';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { useOpenedTabs } from '../../shared/use-opened-tabs.ts';
import { Arrivals } from './Arrivals.tsx';
import { ReceiveCamera } from './ReceiveCamera.tsx';
import { ReceiveFiles } from './ReceiveFiles.tsx';

function CameraAndFiles(): ReactNode {
  return (
    <>
      {!lacksLiveCamera && <ReceiveCamera />}
      <ReceiveFiles />
    </>
  );
}

const TABS: ReceiveTab[] = [
  { value: 'camera', label: 'Camera and files', icon: Camera, Content: CameraAndFiles, feedsInbox: true },
  ...RECEIVE_TABS,
];

export function ReceiveView(): ReactNode {
  const tab = useReceive((state) => state.tab);
  const { feedsInbox } = TABS.find(({ value }) => value === tab) ?? TABS[0];
  const opened = useOpenedTabs(TABS, tab);
  return (
    <>
      {!portablePage && (
        <Choice
          label="Receive from"
          value={tab}
          options={TABS}
          onChange={(next) => useReceive.setState({ tab: next })}
        />
      )}
      <div className="columns">
        {opened.map(({ value, Content }) => (
          <div key={value} className="stack sources" hidden={value !== tab}>
            <Content />
          </div>
        ))}
        <div className="stack" hidden={!feedsInbox}>
          <Arrivals />
        </div>
      </div>
    </>
  );
}
