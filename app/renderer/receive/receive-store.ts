import { create } from 'zustand';
import type { SaveReport, Sender } from '../../../core/station/model.ts';

export interface SavedParcel {
  key: string;
  sender: Sender;
  report: SaveReport;
  /** Set when the parcel was salvaged: the files that it lacks. */
  missing?: string[];
}

interface ReceiveState {
  /** The tab that is open. */
  source: string;
  isCameraOn: boolean;
  /** The camera is the self-test's, and this is the parcel that it films. */
  isSimulated?: boolean;
  sampleId?: string;
  /** The one that last opened a picture. The parcel inside has the same, so it is not asked for twice. */
  picturePassphrase?: string;
  /** The transfer that was picked in the Inbox view, which is shown however old it is. */
  resumedId: string | null;
  /** When files were last handed over, or the camera or a network was last started. */
  intakeStartedAt: number;
  /** What has been saved since the app started, newest first. */
  saved: SavedParcel[];
}

export const useReceive = create<ReceiveState>()(() => ({
  source: 'camera',
  isCameraOn: false,
  resumedId: null,
  intakeStartedAt: 0,
  saved: [],
}));

export function noteSaved(parcel: Omit<SavedParcel, 'key'>): void {
  useReceive.setState(({ saved }) => ({ saved: [{ ...parcel, key: crypto.randomUUID() }, ...saved] }));
}

export function dismissSaved(key: string): void {
  useReceive.setState(({ saved }) => ({ saved: saved.filter((parcel) => parcel.key !== key) }));
}
