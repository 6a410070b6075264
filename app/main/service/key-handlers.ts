import { keyTextInFile } from '../keys/key-files.ts';
import { keyInText } from '../keys/offered-key.ts';
import { outputTo, writeOutput } from '../output.ts';
import type { Handlers, Scope } from './handlers.ts';

export function keyHandlers({ station, player }: Scope): Handlers<'keys'> {
  const { own, contacts } = station.keyring;
  return {
    'keys.list': () => ({ own: own.describe(), contacts: contacts.list() }),
    'keys.rename': ({ name }) => own.rename(name),
    'keys.unlock': ({ passphrase }) => own.unlock(passphrase),
    'keys.setPassphrase': ({ passphrase }) => own.setPassphrase(passphrase),
    'keys.exportPublic': ({ path }) => writeOutput(outputTo(path, station.home), `${own.describe().card}\n`),
    // The backup goes straight to its file, so that not even its encrypted form reaches the page.
    'keys.exportBackup': ({ path, passphrase, onPaper }) =>
      own.writeBackup(outputTo(path, station.home), passphrase, onPaper),
    'keys.importBackup': async ({ path, passphrase }, { signal }) =>
      own.restore(await keyTextInFile(path, { player, signal }), passphrase),
    'keys.readCard': async (source, { signal }) => {
      const found = 'text' in source ? source.text : await keyTextInFile(source.path, { player, signal });
      const { text, fingerprint, claimedName } = keyInText(found);
      return { key: text, fingerprint, claimedName };
    },
    'keys.trust': ({ key, name }) => {
      const { keys, fingerprint } = keyInText(key);
      contacts.trust(keys ?? station.inbox.signerWith(fingerprint) ?? fingerprint, name);
    },
    'keys.forget': ({ fingerprint }) => contacts.forget(fingerprint),
  };
}
