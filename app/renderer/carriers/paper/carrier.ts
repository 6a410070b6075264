import { FileCheck, Printer } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { PageMaps } from './PageMap.tsx';
import { PaperPanel } from './PaperPanel.tsx';
import { PrintoutCheck } from './PrintoutCheck.tsx';

export default {
  value: 'paper',
  label: 'Paper',
  icon: Printer,
  Panel: PaperPanel,
  receiveTab: {
    value: 'check',
    label: 'Check a printout',
    icon: FileCheck,
    Content: PrintoutCheck,
    feedsInbox: false,
  },
  ReceiveCards: PageMaps,
} satisfies CarrierViews;
