import { ageFileInBackup } from '../../core/identity/key-text.ts';
import { keyInText } from '../../core/station/keys/parsed-key.ts';
import { keysRequests } from '../contract/keys.ts';
import { defineHandlers, type HandlerGroup } from './scope.ts';
export const keysHandlers: HandlerGroup = defineHandlers(keysRequests, ({ station, files, player }) => {
  const { own, contacts } = station.keyring;
  return {
    'keys.list': async () => ({ own: await own.describe(), contacts: await contacts.list() }),
    'keys.rename': ({ name }) => own.rename(name),
    'keys.unlock': ({ passphrase }) => own.unlock(passphrase),
    'keys.setPassphrase': ({ passphrase }) => own.setPassphrase(passphrase),
    'keys.exportPublic': async ({ path }) => files.write(path, `${(await own.describe()).card}\n`, false),
    // The backup goes straight to its file, so that not even its encrypted form reaches the page.
    'keys.exportBackup': ({ path, passphrase, onPaper }) => files.writeBackup(path, passphrase, onPaper),
    'keys.examineBackup': async ({ path }, { signal }) =>
      void ageFileInBackup(await files.keyText(path, { player, signal })),
    'keys.importBackup': async ({ path, passphrase }, { signal }) =>
      own.restore(await files.keyText(path, { player, signal }), passphrase),
    'keys.readCard': async (source, { signal }) => {
      const found = 'text' in source ? source.text : await files.keyText(source.path, { player, signal });
      const { text, fingerprint, claimedName } = keyInText(found);
      return { key: text, fingerprint, claimedName };
    },
    'keys.trust': async ({ key, name }) => {
      await station.trust(keyInText(key), name);
    },
    'keys.forget': ({ fingerprint }) => contacts.forget(fingerprint),
  };
});
