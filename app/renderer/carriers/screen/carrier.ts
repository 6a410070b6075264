import { Monitor } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { ScreenPanel } from './ScreenPanel.tsx';

export default { value: 'screen', label: 'Screen', icon: Monitor, Panel: ScreenPanel } satisfies CarrierViews;
