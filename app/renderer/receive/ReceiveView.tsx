import type { ReactNode } from 'react';
import { Arrivals } from './Arrivals.tsx';
import { FileIntake } from './FileIntake.tsx';
import { LiveCamera } from './LiveCamera.tsx';

export function ReceiveView(): ReactNode {
  return (
    <div className="columns">
      <div className="stack">
        <LiveCamera />
        <FileIntake />
      </div>
      <Arrivals />
    </div>
  );
}
