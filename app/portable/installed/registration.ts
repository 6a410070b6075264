import { AldisError, messageOf } from '../../../core/errors.ts';
import type { PageUpdates } from '../../contract/page-host.ts';

/** Asks the service worker, since the page itself may make no request. */
async function askWorker<T>(request: 'check' | 'install'): Promise<T> {
  const { active } = await navigator.serviceWorker.ready;
  const { port1, port2 } = new MessageChannel();
  active?.postMessage(request, [port2]);
  const { data } = await new Promise<MessageEvent<{ result: T; problem?: string }>>((resolve) => {
    port1.onmessage = resolve;
  });
  if (data.problem) throw new AldisError('io', data.problem);
  return data.result;
}

/** A browser gives a TypeError when it cannot fetch the script, so the error would pass for a bug. */
function cannotRegister(error: unknown): never {
  throw new AldisError('io', `This browser would not install the page: ${messageOf(error)}`);
}

/** Registers the service worker. Null in aldis.html, which unlike the web app links no manifest. */
export function install(): { updates: PageUpdates; isLasting: Promise<boolean> } | null {
  if (
    !document.querySelector('link[rel=manifest]') ||
    !navigator.serviceWorker ||
    !location.protocol.startsWith('http')
  )
    return null;
  const registered = navigator.serviceWorker.controller
    ? Promise.resolve()
    : navigator.serviceWorker.register('service-worker.js');
  registered.catch(() => undefined);
  return {
    updates: {
      check: () => registered.then(() => askWorker('check'), cannotRegister),
      install: () => askWorker('install'),
    },
    isLasting: navigator.storage?.persist?.().catch(() => false) ?? Promise.resolve(false),
  };
}
