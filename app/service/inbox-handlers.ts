import { isBug, toFailure } from '../../core/failures.ts';
import type { Transfer } from '../../core/station/inbox/transfer.ts';
import { inboxRequests } from '../contract/inbox.ts';
import { type ConnectionScope, defineHandlers, type HandlerGroup } from './scope.ts';
import { changeSettings, senderPolicyOf } from './settings.ts';

const STATUS_INTERVAL_MS = 150;
/** How often to look for what another running copy has received. */
const REFRESH_INTERVAL_MS = 3000;
const MAX_HISTORY_SHOWN = 500;

/** Sends the page the inbox's status whenever it has changed, for as long as the page is connected. */
function publishStatus({ station: { inbox }, monitor, emit, onClose }: ConnectionScope): void {
  let lastSent = '';
  let lastRefresh = Date.now();
  let polling: Promise<void> | null = null;
  async function poll(): Promise<void> {
    try {
      if (Date.now() - lastRefresh > REFRESH_INTERVAL_MS) {
        lastRefresh = Date.now();
        await inbox.refresh();
        await inbox.collector.flush();
      }
      const status = await monitor.status();
      const text = JSON.stringify(status);
      if (text !== lastSent) emit({ event: 'inbox', status });
      lastSent = text;
    } catch (error) {
      // A fault of the home may pass, and the page's next request reports it. A bug would only happen again.
      if (isBug(error)) {
        clearInterval(timer);
        emit({ event: 'failure', failure: toFailure(error, 'follow the inbox') });
      }
    }
    polling = null;
  }
  const timer = setInterval(() => {
    polling ??= poll();
  }, STATUS_INTERVAL_MS);
  onClose(async () => {
    clearInterval(timer);
    await polling;
    await inbox.collector.flush();
  });
}

export const inboxHandlers: HandlerGroup = defineHandlers(inboxRequests, (scope) => {
  const { station, files, monitor } = scope;
  const { storage, inbox, delivery, history } = station;
  const find = async (id: string): Promise<Transfer> => (await station.openInbox()).find(id);
  publishStatus(scope);
  return {
    'inbox.status': () => monitor.status(),
    'inbox.examine': async ({ id, passphrase }, job) =>
      delivery.examine(await find(id), { ...job, passphrase, policy: await senderPolicyOf(storage) }),
    'inbox.save': async ({ id, passphrase, folder }, job) => {
      await changeSettings(storage, { saveFolder: folder });
      return delivery.save(await find(id), folder, {
        ...job,
        passphrase,
        policy: await senderPolicyOf(storage),
      });
    },
    'inbox.salvage': async ({ id, folder }, job) =>
      delivery.salvage(await find(id), folder, { ...job, policy: await senderPolicyOf(storage) }),
    'inbox.discard': async ({ id }) => inbox.remove(await find(id)),
    'inbox.dismiss': ({ id }) => inbox.refusals.dismiss(id),
    'inbox.discardUnclaimed': async () => (await station.openInbox()).discardUnclaimed(),
    'history.list': async () => (await history.read()).slice(-MAX_HISTORY_SHOWN).reverse(),
    'history.clear': () => history.clear(),
    'history.export': async ({ path }) =>
      files.write(path, `${JSON.stringify(await history.read(), null, 2)}\n`, true),
  };
});
