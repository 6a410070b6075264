// The envelope around requests, the same over Electron's IPC and the browser host's WebSocket.

import type { Diagnostic } from '../../core/diagnostics.ts';
import type { Failure } from '../../core/errors.ts';
import type { RpcReply, RpcRequest } from '../../core/station/rpc.ts';

/** What the service sends a page unasked, by name. Each request group's file adds its own events. */
export interface Events {
  /** Something failed that no request was waiting for. */
  failure: { failure: Failure };
  /** The service has recorded this, and the page keeps it for "Copy details". */
  diagnostic: { diagnostic: Diagnostic };
}

export type AppEvent = { [Name in keyof Events]: { event: Name } & Events[Name] }[keyof Events];

export type ToRenderer = AppEvent | RpcReply;

export const IPC_CHANNEL = 'aldis';
export const SOCKET_PATH = '/socket';
export const MAX_REQUEST_BYTES = 32 * 2 ** 20;

/** What Electron's preload puts on `window.aldis`. */
export interface Bridge {
  send(message: RpcRequest): void;
  listen(listener: (message: ToRenderer) => void): void;
  /** Empty for a file that is not on disk. */
  pathOf(file: File): string;
}
