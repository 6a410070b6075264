import { Shapes } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { ForeignCards } from './ForeignCard.tsx';
import { recogniseForeign, recogniseSoon, useForeign } from './foreign-store.ts';
import { OtherFormatsPanel } from './OtherFormatsPanel.tsx';

export default {
  value: 'other',
  label: 'Other formats',
  icon: Shapes,
  Panel: OtherFormatsPanel,
  ReceiveCards: ForeignCards,
  observer: {
    examine: recogniseForeign,
    examineSoon: recogniseSoon,
    useFindingCount: () => useForeign((state) => state.findings.length),
  },
} satisfies CarrierViews;
