// The page's end of the contract, over whichever transport the host offers.

import { decode, encode } from '@msgpack/msgpack';
import { AldisError, throwIfCancelled } from '../../core/errors.ts';
import type { JobOptions } from '../../core/station/model.ts';
import {
  type AppEvent,
  MAX_REQUEST_BYTES,
  SOCKET_PATH,
  type ToMain,
  type ToRenderer,
} from '../contract/messages.ts';
import type { Method, Params, Result } from '../contract/requests.ts';

const DISCONNECTED = 'This page has lost Aldis. Start it again, and open the address that it prints.';

export type ClientEvent = AppEvent | { event: 'disconnected'; message: string };

interface PendingCall extends Pick<JobOptions, 'onProgress'> {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const pending = new Map<number, PendingCall>();
const listeners = new Set<(event: ClientEvent) => void>();
let nextId = 0;
let isDisconnected = false;

function receive(message: ToRenderer | ClientEvent): void {
  if ('event' in message) {
    for (const listener of listeners) listener(message);
    return;
  }
  const call = pending.get(message.id);
  if ('progress' in message) call?.onProgress?.(message.progress);
  else if ('failure' in message) call?.reject(new AldisError(message.failure.code, message.failure.message));
  else call?.resolve(message.result);
}

function openSocket(): (message: ToMain) => void {
  // The token leaves the address bar, where it could be seen or bookmarked, yet survives a reload.
  if (location.hash) sessionStorage.setItem('token', location.hash.slice(1));
  history.replaceState(null, '', '/');
  const socket = new WebSocket(
    `ws://${location.host}${SOCKET_PATH}?token=${sessionStorage.getItem('token')}`,
  );
  const opened = new Promise((resolve) => socket.addEventListener('open', resolve));
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({ data }) => receive(decode(data) as ToRenderer);
  socket.onclose = () => {
    isDisconnected = true;
    for (const call of pending.values()) call.reject(new AldisError('io', DISCONNECTED));
    receive({ event: 'disconnected', message: DISCONNECTED });
  };
  return (message) => {
    // Here and now, so that a request that cannot be sent fails its own call.
    const bytes = encode(message, { ignoreUndefined: true }) as Uint8Array<ArrayBuffer>;
    if (bytes.length > MAX_REQUEST_BYTES)
      throw new AldisError('limit', 'That is too much to pass to Aldis at once.');
    void opened.then(() => socket.send(bytes));
  };
}

const bridge = window.aldis ?? window.aldisPage;
bridge?.listen(receive);
const send = bridge?.send ?? openSocket();

export function onEvent(listener: (event: ClientEvent) => void): void {
  listeners.add(listener);
}

export async function call<M extends Method>(
  method: M,
  params: Params<M>,
  { signal, onProgress }: JobOptions = {},
): Promise<Result<M>> {
  throwIfCancelled(signal);
  if (isDisconnected) throw new AldisError('io', DISCONNECTED);
  const id = nextId++;
  const cancel = (): void => send({ cancel: id });
  signal?.addEventListener('abort', cancel);
  try {
    return (await new Promise<unknown>((resolve, reject) => {
      pending.set(id, { resolve, reject, onProgress });
      send({ call: id, method, params });
    })) as Result<M>;
  } finally {
    pending.delete(id);
    signal?.removeEventListener('abort', cancel);
  }
}
