import { Network } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { NetworkPanel } from './NetworkPanel.tsx';
import { NetworkReceiveForm } from './NetworkReceiveForm.tsx';
import { NetworkSendStatus } from './NetworkSendStatus.tsx';
import { ReceiveServiceCard } from './ServiceCard.tsx';
import { WatchFolderForm } from './WatchFolderForm.tsx';

export default {
  value: 'network',
  label: 'Network',
  icon: Network,
  Panel: NetworkPanel,
  SendStatus: NetworkSendStatus,
  StandaloneSend: WatchFolderForm,
  ReceiveStatus: ReceiveServiceCard,
  receiveTab: {
    value: 'network',
    label: 'Network',
    icon: Network,
    Content: NetworkReceiveForm,
    feedsInbox: true,
  },
} satisfies CarrierViews;
