import { Image, type LucideIcon, Monitor, Network, Printer, Shapes, Usb } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ParcelSummary } from '../../contract/model.ts';
import { Choice } from '../components/Choice.tsx';
import { OtherFormatsPanel } from '../interop/OtherFormatsPanel.tsx';
import { NetworkPanel } from '../network/NetworkPanel.tsx';
import { FilePanel } from './FilePanel.tsx';
import { PaperPanel } from './PaperPanel.tsx';
import { PicturePanel } from './PicturePanel.tsx';
import { ScreenPanel } from './ScreenPanel.tsx';

export interface CarrierProps {
  parcel: ParcelSummary;
}

const CARRIERS: {
  value: string;
  label: string;
  icon: LucideIcon;
  Panel: (props: CarrierProps) => ReactNode;
}[] = [
  { value: 'screen', label: 'Screen', icon: Monitor, Panel: ScreenPanel },
  { value: 'paper', label: 'Paper', icon: Printer, Panel: PaperPanel },
  { value: 'picture', label: 'Picture', icon: Image, Panel: PicturePanel },
  { value: 'file', label: 'File', icon: Usb, Panel: FilePanel },
  { value: 'network', label: 'Network', icon: Network, Panel: NetworkPanel },
  { value: 'other', label: 'Other formats', icon: Shapes, Panel: OtherFormatsPanel },
];

export function Carriers(props: CarrierProps): ReactNode {
  const [chosen, setChosen] = useState(CARRIERS[0].value);
  const { Panel } = CARRIERS.find(({ value }) => value === chosen) ?? CARRIERS[0];
  return (
    <div className="card stack">
      <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />
      <Panel key={props.parcel.id} {...props} />
    </div>
  );
}
