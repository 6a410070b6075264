import { packetInCode } from '../../../core/codes.ts';
import { hasCode } from '../../../core/errors.ts';
import type { ReadSummary } from '../../contract/requests.ts';
import { readHistory } from '../history.ts';
import type { SenderPolicy } from '../inbox/delivery.ts';
import { emptyTally, ingest } from '../inbox/ingest.ts';
import { type ReadOptions, readInputs } from '../inputs/read-inputs.ts';
import { writeJson } from '../json-file.ts';
import { Notes } from '../notes.ts';
import { changeSettings, readSettings } from '../settings.ts';
import type { Handlers, Scope } from './handlers.ts';

const STATUS_INTERVAL_MS = 150;
/** How often to look for what another running copy has received. */
const REFRESH_INTERVAL_MS = 3000;
const MAX_HISTORY_SHOWN = 500;

export function receiveHandlers({
  station,
  emit,
  onClose,
}: Scope): Handlers<'receive' | 'inbox' | 'history'> {
  const { home, inbox, delivery } = station;
  const policy = (): SenderPolicy => (readSettings(home).contactsOnly ? 'contacts' : 'anyone');
  let lastSent = '';
  let lastRefresh = Date.now();

  const watcher = setInterval(() => {
    try {
      if (Date.now() - lastRefresh > REFRESH_INTERVAL_MS) {
        lastRefresh = Date.now();
        inbox.refresh();
        inbox.collector.flush();
      }
      const status = inbox.status();
      const text = JSON.stringify(status);
      if (text !== lastSent) emit({ event: 'inbox', status });
      lastSent = text;
    } catch {
      // Whatever is wrong with the home, the page's next request reports it.
    }
  }, STATUS_INTERVAL_MS);
  onClose(() => {
    clearInterval(watcher);
    inbox.collector.flush();
  });

  return {
    'receive.codes': ({ codes }) => {
      for (const code of codes) inbox.accept(packetInCode(code));
    },
    'receive.files': async ({ paths }, job) => {
      const summary: ReadSummary = { ...emptyTally(), notes: [], failures: [], needsPlayer: false };
      const notes = new Notes();
      const options: ReadOptions = {
        ...job,
        onNote: (note) => notes.add(note),
        onFailure: (error) => {
          if (hasCode(error, 'missing-tool')) summary.needsPlayer = true;
          summary.failures.push(error.message);
        },
      };
      for await (const found of readInputs(paths, options)) await ingest(inbox, found, summary);
      await inbox.collector.settle();
      return { ...summary, notes: notes.list() };
    },
    'inbox.status': () => inbox.status(),
    'inbox.examine': ({ id, passphrase }, job) =>
      delivery.examine(inbox.find(id), { ...job, passphrase, policy: policy() }),
    'inbox.save': async ({ id, passphrase, folder }, job) => {
      changeSettings(home, { saveFolder: folder });
      return delivery.save(inbox.find(id), folder, { ...job, passphrase, policy: policy() });
    },
    'inbox.salvage': ({ id, folder }, job) =>
      delivery.salvage(inbox.find(id), folder, { ...job, policy: policy() }),
    'inbox.discard': ({ id }) => inbox.remove(inbox.find(id), { ignoreEcho: true }),
    'inbox.dismiss': ({ id }) => inbox.dismissRefusal(id),
    'inbox.discardUnclaimed': () => inbox.discardUnclaimed(),
    'history.list': () => readHistory(home).slice(-MAX_HISTORY_SHOWN).reverse(),
    'history.export': ({ path }) => writeJson(path, readHistory(home)),
  };
}
