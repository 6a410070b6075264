import { Image } from 'lucide-react';
import type { CarrierViews } from '../carrier.ts';
import { PicturePanel } from './PicturePanel.tsx';

export default {
  value: 'picture',
  label: 'Picture',
  icon: Image,
  Panel: PicturePanel,
} satisfies CarrierViews;
