import { packetInCode } from '../../../core/codes.ts';
import type { Failure } from '../../../core/errors.ts';
import type { JobOptions } from '../../contract/model.ts';
import { toFailure } from '../failures.ts';
import { readHistory } from '../history.ts';
import type { SenderPolicy } from '../inbox/delivery.ts';
import { Ingest } from '../inbox/ingest.ts';
import { type ReadOptions, readInputs } from '../inputs/read-inputs.ts';
import { bytesOf } from '../interop/foreign-files.ts';
import { Notes } from '../notes.ts';
import { outputTo, writeOutput } from '../output.ts';
import { checkScans } from '../paper/check-scans.ts';
import { Privacy } from '../privacy.ts';
import { changeSettings, senderPolicyOf } from '../settings.ts';
import type { Handlers, Scope } from './handlers.ts';

const STATUS_INTERVAL_MS = 150;
/** How often to look for what another running copy has received. */
const REFRESH_INTERVAL_MS = 3000;
const MAX_HISTORY_SHOWN = 500;

function collectingRemarks(job: JobOptions): {
  options: ReadOptions;
  remarks(): { notes: string[]; failures: Failure[] };
} {
  const notes = new Notes();
  const failures: Failure[] = [];
  return {
    options: {
      ...job,
      onNote: (note) => notes.add(note),
      onFailure: (error) => failures.push(toFailure(error)),
    },
    remarks: () => ({ notes: notes.list(), failures }),
  };
}

export function receiveHandlers({
  station,
  pile,
  player,
  emit,
  onClose,
}: Scope): Handlers<'receive' | 'inbox' | 'history'> {
  const { home, inbox, delivery } = station;
  const policy = (): SenderPolicy => senderPolicyOf(home);
  const privacy = (): Privacy => new Privacy(home, station.keyring.own.backupsWritten);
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
      const before = pile.size;
      for (const code of codes) {
        const acceptance = inbox.acceptLive(packetInCode(code));
        if (acceptance === 'foreign' || acceptance === 'damaged') pile.addCode(code);
        // A page that is still held up after its parcel was saved is no news.
        else if (acceptance === 'useful' || inbox.list().length > 0) inbox.coverage.add(code);
      }
      return { hasNewForeign: pile.size > before };
    },
    'receive.files': async ({ paths, passphrase }, job) => {
      const ingest = new Ingest(inbox);
      const { options, remarks } = collectingRemarks(job);
      const before = pile.size;
      for await (const found of readInputs(paths, { ...options, passphrase, player, privacy: privacy() })) {
        await ingest.add(found);
        // In a browser the file is a copy that is about to be deleted.
        if (found.kind === 'foreign') pile.files.push(bytesOf(found.path));
        else pile.add(found);
      }
      await inbox.collector.settle();
      const { notes, failures } = remarks();
      const isEmpty = ingest.tally.packets === 0 && failures.length === 0;
      return {
        ...ingest.tally,
        parcels: [...ingest.sightings.carried().keys()].map(({ id }) => id),
        failures,
        hasNewForeign: pile.size > before,
        notes: [...ingest.advice.slice(isEmpty ? 1 : 0), ...notes],
        whyNothing: isEmpty ? ingest.whyNothing(passphrase !== undefined).message : null,
        mayNeedPassphrase: isEmpty && ingest.hadLosslessPicture,
      };
    },
    'receive.check': async ({ paths }, job) => {
      const { options, remarks } = collectingRemarks(job);
      const check = await checkScans(paths, { ...options, player, privacy: privacy() });
      const { notes, failures } = remarks();
      const sender = check.fingerprint ? station.keyring.senderOf(check.fingerprint) : null;
      return { ...check, sender, notes: [...failures.map(({ message }) => message), ...notes] };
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
    'history.export': ({ path }) =>
      writeOutput(
        { ...outputTo(path, home), isPrivate: true },
        `${JSON.stringify(readHistory(home), null, 2)}\n`,
      ),
  };
}
