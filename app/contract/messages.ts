// The envelope around requests, the same over Electron's IPC and the browser host's WebSocket.

import type { Failure } from '../../core/errors.ts';
import type { Announcement } from '../../core/net/datagram.ts';
import type { InboxStatus, Progress, ReceiveStatistics, Sharing } from './model.ts';

export type View = 'send' | 'receive' | 'inbox' | 'keys';

export type AppEvent =
  | { event: 'inbox'; status: InboxStatus }
  | { event: 'show'; view: View }
  | { event: 'doctor' }
  /** An event could not be sent. */
  | { event: 'failure'; failure: Failure }
  /** For a page that has called `video.offer`: play this, and report what it shows. */
  | { event: 'video'; key: string; size: number }
  | { event: 'sharing'; sharing: Sharing | null; failure?: Failure }
  | { event: 'directory'; shares: Announcement[] }
  | { event: 'reception'; statistics: ReceiveStatistics; notes: string[] };

export type ToMain = { call: number; method: string; params: unknown } | { cancel: number };

/** Failures travel as data, because errors lose their fields on the way. */
export type ToRenderer =
  AppEvent | ({ id: number } & ({ result: unknown } | { failure: Failure } | { progress: Progress }));

export const IPC_CHANNEL = 'aldis';
export const SOCKET_PATH = '/socket';
export const MAX_REQUEST_BYTES = 32 * 2 ** 20;

/** What Electron's preload puts on `window.aldis`. */
export interface Bridge {
  send(message: ToMain): void;
  listen(listener: (message: ToRenderer) => void): void;
  /** Empty for a file that is not on disk. */
  pathOf(file: File): string;
}
