// Serves the cached page until the user accepts an update. Browsers replace this script unasked whenever it changes,
// so the script must not depend on the page's version.

interface WorkerEvent extends MessageEvent<'check' | 'install'> {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const worker = self as unknown as {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};
const PAGE = worker.registration.scope;
const FILES = ['manifest.webmanifest', 'icon-192.png', 'icon-512.png'].map((name) => PAGE + name);
const OFFERED = `${PAGE}offered`;
const openCache = (): Promise<Cache> => caches.open(`aldis ${PAGE}`);

async function hashOf(response: Response | undefined): Promise<string> {
  const digest = await crypto.subtle.digest(
    'SHA-256',
    (await response?.clone().arrayBuffer()) ?? new ArrayBuffer(0),
  );
  return [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

const ACTIONS = {
  async check(cache: Cache): Promise<string | null> {
    const published = await fetch(PAGE, { cache: 'no-store', redirect: 'error' });
    // A captive portal answers too, and must not take the page's place.
    if (
      !published.ok ||
      !(await published.clone().text()).includes('<meta name="application-name" content="Aldis">')
    )
      throw new Error('the site did not answer with Aldis');
    const hash = await hashOf(published);
    if (hash === (await hashOf(await cache.match(PAGE)))) return null;
    await cache.put(OFFERED, published);
    return hash;
  },
  async install(cache: Cache): Promise<void> {
    const offered = await cache.match(OFFERED);
    if (!offered) throw new Error('none has been fetched');
    await cache.put(PAGE, offered);
    await cache.delete(OFFERED);
  },
};

worker.addEventListener('install', (event) =>
  event.waitUntil(
    openCache().then(async (cache) => (await cache.match(PAGE)) ?? cache.addAll([PAGE, ...FILES])),
  ),
);
worker.addEventListener('activate', (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener('fetch', (event) => {
  const url = event.request.url.replace(/[?#].*/, '').replace(/index\.html$/, '');
  if (![PAGE, ...FILES].includes(url)) return;
  event.respondWith(
    openCache().then(async (cache) => {
      if (!(await cache.match(url))) await cache.add(url);
      return (await cache.match(url)) ?? Response.error();
    }),
  );
});
worker.addEventListener('message', (event) =>
  event.waitUntil(
    openCache()
      .then<unknown>(ACTIONS[event.data])
      .then(
        (result) => event.ports[0].postMessage({ result }),
        (error) =>
          event.ports[0].postMessage({
            problem: `Cannot get the update: ${error.message}. This copy is unchanged.`,
          }),
      ),
  ),
);

export {};
