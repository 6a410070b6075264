import { Network } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { NetworkIntake } from './NetworkIntake.tsx';
import { NetworkPanel } from './NetworkPanel.tsx';
import { KeepingCard } from './ServiceCard.tsx';
import { OngoingShares } from './SharingCard.tsx';
import { WatchForm } from './WatchForm.tsx';

export default {
  value: 'network',
  label: 'Network',
  icon: Network,
  Panel: NetworkPanel,
  Ongoing: OngoingShares,
  Standalone: WatchForm,
  Service: KeepingCard,
  source: { value: 'network', label: 'Network', icon: Network, Intake: NetworkIntake, feedsInbox: true },
} satisfies CarrierViews;
