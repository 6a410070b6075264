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
  source: {
    value: 'check',
    label: 'Check a printout',
    icon: FileCheck,
    Intake: PrintoutCheck,
    feedsInbox: false,
  },
  Cards: PageMaps,
} satisfies CarrierViews;
