import { Network } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { NetworkIntake } from './NetworkIntake.tsx';
import { NetworkPanel } from './NetworkPanel.tsx';
import { SharingCard } from './SharingCard.tsx';

export default {
  value: 'network',
  label: 'Network',
  icon: Network,
  Panel: NetworkPanel,
  Ongoing: SharingCard,
  source: { value: 'network', label: 'Network', icon: Network, Intake: NetworkIntake, feedsInbox: true },
} satisfies CarrierViews;
