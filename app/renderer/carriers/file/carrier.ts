import { Usb } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { FilePanel } from './FilePanel.tsx';

export default { value: 'file', label: 'File', icon: Usb, Panel: FilePanel } satisfies CarrierViews;
