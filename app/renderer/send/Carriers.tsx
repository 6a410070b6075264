import { Image, Monitor, Network, Printer, Shapes, Usb } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { FilePanel } from '../carriers/file/FilePanel.tsx';
import { OtherFormatsPanel } from '../carriers/foreign/OtherFormatsPanel.tsx';
import { NetworkPanel } from '../carriers/network/NetworkPanel.tsx';
import type { CarrierPanel, CarrierProps } from '../carriers/panel.ts';
import { PaperPanel } from '../carriers/paper/PaperPanel.tsx';
import { PicturePanel } from '../carriers/picture/PicturePanel.tsx';
import { ScreenPanel } from '../carriers/screen/ScreenPanel.tsx';
import { Choice } from '../components/Choice.tsx';
import { page } from '../page/surroundings.ts';

const CARRIERS: CarrierPanel[] = [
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
      {/* A page has only the first. */}
      {!page && <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />}
      <Panel key={props.parcel.id} {...props} />
    </div>
  );
}
