// The page's end of the contract, over whichever transport the host offers.

import { decode, encode } from '@msgpack/msgpack';
import { recordRemoteDiagnostic } from '../../core/diagnostics.ts';
import { AldisError } from '../../core/errors.ts';
import type { JobOptions } from '../../core/station/model.ts';
import { RpcClient, type RpcRequest } from '../../core/station/rpc.ts';
import { type AppEvent, MAX_REQUEST_BYTES, SOCKET_PATH, type ToRenderer } from '../contract/messages.ts';
import type { Method, Params, Result } from '../contract/requests.ts';

const DISCONNECTED = 'This page has lost Aldis. Start it again, and open the address that it prints.';

export type ClientEvent = AppEvent | { event: 'disconnected'; message: string };

const client = new RpcClient((request) => send(request));
const listeners = new Set<(event: ClientEvent) => void>();
let isDisconnected = false;

function receive(message: ToRenderer | ClientEvent): void {
  if (!('event' in message)) client.receive(message);
  else if (message.event === 'diagnostic') recordRemoteDiagnostic(message.diagnostic);
  else for (const listener of listeners) listener(message);
}

function openSocket(): (message: RpcRequest) => void {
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
    client.rejectAll(new AldisError('io', DISCONNECTED));
    receive({ event: 'disconnected', message: DISCONNECTED });
  };
  return (message) => {
    // Encoded before waiting for the socket, so that a request that cannot be sent fails its own call.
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

export function call<M extends Method>(method: M, params: Params<M>, job?: JobOptions): Promise<Result<M>> {
  return isDisconnected
    ? Promise.reject(new AldisError('io', DISCONNECTED))
    : client.call(method, params, job);
}
