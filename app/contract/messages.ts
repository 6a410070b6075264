// The envelope around requests, the same over Electron's IPC and the browser host's WebSocket.

import type { Failure } from '../../core/errors.ts';
import type { Progress } from '../../core/station/model.ts';

/** What the service tells a page unasked, by name. The subjects' files add to it. */
export interface Events {
  /** An event could not be sent. */
  failure: { failure: Failure };
}

export type AppEvent = { [Name in keyof Events]: { event: Name } & Events[Name] }[keyof Events];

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
