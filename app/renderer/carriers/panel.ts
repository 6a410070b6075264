import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ParcelSummary } from '../../../core/station/model.ts';

export interface CarrierProps {
  parcel: ParcelSummary;
}

/** A carrier's place in the Send view. */
export interface CarrierPanel {
  value: string;
  label: string;
  icon: LucideIcon;
  Panel: (props: CarrierProps) => ReactNode;
}
