import { create } from 'zustand';
import type { Failure } from '../../../core/errors.ts';
import type { SaveReport, Sender } from '../../../core/station/model.ts';
import { useApp } from '../app-store.ts';

const MAX_SAVED = 50;

export interface SavedParcel {
  key: string;
  sender: Sender;
  report: SaveReport;
  /** From `nextTurn`. */
  turn: number;
  isEncrypted?: boolean;
  isAutomatic?: boolean;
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
  /** The last self-test's outcome. `problem` is null if it passed. */
  selfTest?: { problem: Failure | null; turn: number };
  /** The transfer that the user last asked for, which is shown first however old it is. */
  asked: { id: string; turn: number } | null;
  /** What the Network tab's fields should say, to resume a transfer. */
  resumed?: Record<string, string>;
  /** The name whose parcels a service is saving by itself. */
  keptName?: string;
  /** The screen is answering a sender, who has yet to read the receipt. */
  isAnswering?: boolean;
  /** When files were last handed over, or the camera or a network was last started. */
  intakeStartedAt: number;
  /** What has been saved since the app started, newest first. */
  saved: SavedParcel[];
}

export const useReceive = create<ReceiveState>()(() => ({
  source: 'camera',
  isCameraOn: false,
  asked: null,
  intakeStartedAt: 0,
  saved: [],
}));

/** How many transfers the inbox has, without the self-test's sample. */
export function useWaitingCount(): number {
  const sampleId = useReceive((state) => state.sampleId);
  return useApp((state) => state.inbox.transfers.filter(({ id }) => id !== sampleId).length);
}

let turns = 0;

/** Orders all that appears in the Receive view. */
export const nextTurn = (): number => ++turns;

export function noteSaved(parcel: Omit<SavedParcel, 'key' | 'turn'>): void {
  useReceive.setState(({ saved }) => ({
    saved: [{ ...parcel, key: crypto.randomUUID(), turn: nextTurn() }, ...saved].slice(0, MAX_SAVED),
  }));
}

export function askFor(id: string): void {
  useReceive.setState({ asked: { id, turn: nextTurn() } });
}

export function dismissSaved(key: string): void {
  useReceive.setState(({ saved }) => ({ saved: saved.filter((parcel) => parcel.key !== key) }));
}
