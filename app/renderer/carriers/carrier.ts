import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JobOptions, ParcelSummary } from '../../../core/station/model.ts';

export interface CarrierProps {
  parcel: ParcelSummary;
}

interface Tab {
  value: string;
  label: string;
  icon: LucideIcon;
}

/** A way of receiving other than the camera and files. */
export interface Source extends Tab {
  Intake: () => ReactNode;
  /** False for one that only looks, and keeps nothing. */
  feedsInbox: boolean;
}

/** Makes something of the codes and files that the inbox has no use for. */
export interface Onlooker {
  /** Returns how many things it has found. */
  study(job: JobOptions): Promise<number>;
  /** For a camera, which brings more all the time. */
  studySoon(): void;
  useCount(): number;
}

/** A carrier's parts of the views. */
export interface CarrierViews extends Tab {
  Panel: (props: CarrierProps) => ReactNode;
  /** Stays in the Send view while other things are prepared. */
  Ongoing?: () => ReactNode;
  /** A way of sending that needs nothing prepared. It is offered while nothing is. */
  Standalone?: () => ReactNode;
  source?: Source;
  /** Shown in the Receive view, above all that arrives. */
  Service?: () => ReactNode;
  /** Shown in the Receive view: an onlooker's among the transfers, and any other's under them. */
  Cards?: () => ReactNode;
  onlooker?: Onlooker;
}
