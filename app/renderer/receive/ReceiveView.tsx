import { Camera, FileCheck, Network } from 'lucide-react';
import type { ReactNode } from 'react';
import { NetworkIntake } from '../carriers/network/NetworkIntake.tsx';
import { PrintoutCheck } from '../carriers/paper/PrintoutCheck.tsx';
import { Choice } from '../components/Choice.tsx';
import { lacksLiveCamera, page } from '../page/surroundings.ts';
import { Arrivals } from './Arrivals.tsx';
import { FileIntake } from './FileIntake.tsx';
import { LiveCamera } from './LiveCamera.tsx';
import { useReceive } from './receive-store.ts';

const SOURCES = [
  { value: 'camera', label: 'Camera and files', icon: Camera },
  { value: 'network', label: 'Network', icon: Network },
  { value: 'check', label: 'Check a printout', icon: FileCheck },
] as const;

export function ReceiveView(): ReactNode {
  const source = useReceive((state) => state.source);
  return (
    <>
      {!page && (
        <Choice
          label="Receive from"
          value={source}
          options={SOURCES}
          onChange={(next) => useReceive.setState({ source: next, isCameraOn: false })}
        />
      )}
      <div className="columns">
        <div className="stack sources">
          {source === 'camera' && !lacksLiveCamera && <LiveCamera />}
          {source === 'camera' && <FileIntake />}
          {source === 'network' && <NetworkIntake />}
          {source === 'check' && <PrintoutCheck />}
        </div>
        {source !== 'check' && <Arrivals />}
      </div>
    </>
  );
}
