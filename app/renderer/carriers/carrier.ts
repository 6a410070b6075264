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

/** A tab of the Receive view. */
export interface ReceiveTab extends Tab {
  Content: () => ReactNode;
  /** False for a tab that only inspects its input. Arriving transfers are not listed beside such a tab. */
  feedsInbox: boolean;
}

/** Recognises codes and files that are not Aldis's own, such as another tool's formats. */
export interface CodeObserver {
  /** Examines the codes read so far, and returns the number of findings. */
  examine(job: JobOptions): Promise<number>;
  /** Schedules `examine`, so that a camera's stream of codes is examined in batches. */
  examineSoon(): void;
  useFindingCount(): number;
}

/** A carrier's parts of the views. */
export interface CarrierViews extends Tab {
  Panel: (props: CarrierProps) => ReactNode;
  /** Shown at the top of the Send view, whatever is being prepared: the sends that are running. */
  SendStatus?: () => ReactNode;
  /** A form for sending that needs no prepared parcel. Shown only while none is prepared. */
  StandaloneSend?: () => ReactNode;
  receiveTab?: ReceiveTab;
  /** Shown in the Receive view, above the transfers: the receiving that runs in the background. */
  ReceiveStatus?: () => ReactNode;
  /** Shown in the Receive view: among the transfers if the carrier has an `observer`, otherwise under them. */
  ReceiveCards?: () => ReactNode;
  observer?: CodeObserver;
}
