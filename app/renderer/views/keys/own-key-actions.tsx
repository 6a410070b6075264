// Actions on the user's own key. Those that return text describe what was done, or give null if the user
// backed out.

import { cancelled } from '../../../../core/errors.ts';
import { call } from '../../client.ts';
import { reloadKeys } from '../../shared/app-store.ts';
import { askWithForm, confirmAction } from '../../shared/components/Dialog.tsx';
import { Checkbox, Field, formText } from '../../shared/components/Field.tsx';
import { NewPassphraseFields, newPassphraseFromForm } from '../../shared/components/NewPassphrase.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { describeSaved, portablePage } from '../../shared/environment.ts';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';

async function savePassphrase(passphrase: string | null): Promise<string> {
  await withUnlockedKey(() => call('keys.setPassphrase', { passphrase }));
  await reloadKeys();
  return `Your private key ${passphrase === null ? 'no longer' : 'now'} has a passphrase.`;
}

export function rename(current: string): Promise<boolean> {
  const onSubmit = (form: FormData): Promise<void> =>
    withUnlockedKey(() => call('keys.rename', { name: formText(form, 'name') })).then(reloadKeys);
  return confirmAction(
    { title: 'Your name', action: 'Rename', onSubmit },
    <Field label="The name in your public key" name="name" defaultValue={current} />,
  );
}

export async function exportPublicKey(): Promise<string | null> {
  const [path] = await choosePaths('save', 'Save your public key', 'aldis-public-key.txt');
  if (!path) return null;
  await call('keys.exportPublic', { path });
  return `Your public key ${describeSaved(path)}`;
}

export function setPassphrase(): Promise<string | null> {
  const onSubmit = (form: FormData): Promise<string> => savePassphrase(newPassphraseFromForm(form));
  return askWithForm(
    { title: 'Lock your private key', action: 'Lock', onSubmit },
    <>
      <p className="muted">
        Aldis will ask for it to sign or decrypt. If you forget it, the key cannot be recovered.
      </p>
      <NewPassphraseFields />
    </>,
  );
}

export function removePassphrase(): Promise<string | null> {
  const onSubmit = (): Promise<string> => savePassphrase(null);
  return askWithForm(
    { title: 'Remove the passphrase?', action: 'Remove', isDangerous: true, onSubmit },
    <p>Anyone who can read your files will be able to sign as you.</p>,
  );
}

export function backUp(): Promise<string | null> {
  async function write(form: FormData): Promise<string> {
    const passphrase = newPassphraseFromForm(form);
    const onPaper = form.has('paper');
    const [path] = await choosePaths(
      'save',
      'Save the backup',
      onPaper ? 'aldis-identity.pdf' : 'aldis-identity.age',
    );
    if (!path) throw cancelled();
    await withUnlockedKey(() => call('keys.exportBackup', { path, passphrase, onPaper }));
    return `The backup ${describeSaved(path)}`;
  }
  return askWithForm(
    { title: 'Back up your identity', action: portablePage ? 'Download' : 'Choose where', onSubmit: write },
    <>
      <p className="muted">
        The backup holds your private key, encrypted with this passphrase. Keep the two apart.
      </p>
      <NewPassphraseFields />
      {!portablePage && <Checkbox name="paper">As a page to print</Checkbox>}
    </>,
  );
}

export async function restoreBackup(): Promise<string | null> {
  const [path] = await choosePaths('files', 'Choose the backup, or a scan of its page');
  if (!path) return null;
  await call('keys.examineBackup', { path });
  async function restore(form: FormData): Promise<string> {
    const keptAt = await call('keys.importBackup', { path, passphrase: formText(form, 'passphrase') });
    await reloadKeys();
    const where = portablePage ? 'the browser’s storage, and still opens what was sent to it.' : keptAt;
    return `Your identity is restored, with no passphrase set.${keptAt ? ` The one it replaces is kept in ${where}` : ''}`;
  }
  return askWithForm(
    { title: 'Restore an identity', action: 'Restore', onSubmit: restore },
    <>
      <p className="muted">
        You will sign with the restored key from now on. Your present key is set aside, not deleted.
      </p>
      <Field label="Passphrase of the backup" name="passphrase" type="password" />
    </>,
  );
}
