// Sends requests to the service as a page does, with no browser.

import { onTestFinished } from 'vitest';
import { openDesktopService } from '../../app/main/desktop-service/desktop-service.ts';
import { DiskStation } from '../../app/main/system/disk-station.ts';
import '../../app/main/system/runtime.ts';

export async function connectPage(home, onEvent = (_event) => {}) {
  const station = new DiskStation(home);
  const host = {
    kind: 'browser',
    defaultFolder: home,
    choosePaths: async () => null,
    reveal() {},
    setActivity() {},
  };
  const waiting = new Map();
  const connection = (await openDesktopService(station)).connect(host, (message) => {
    if ('event' in message) onEvent(message);
    else if (!('progress' in message)) waiting.get(message.id)?.(message);
  });
  onTestFinished(() => connection.close().then(() => station.close()));
  let calls = 0;
  /** Resolves to the whole reply, whether it holds a result or a failure. */
  const request = (method, params = {}) => {
    const id = ++calls;
    const reply = new Promise((resolve) => waiting.set(id, resolve)).finally(() => waiting.delete(id));
    connection.receive({ call: id, method, params });
    return Object.assign(reply, { cancel: () => connection.receive({ cancel: id }) });
  };
  async function call(method, params?) {
    const { result, failure } = await request(method, params);
    if (failure) throw new Error(`${method}: ${failure.message}`);
    return result;
  }
  return { station, connection, request, call };
}
