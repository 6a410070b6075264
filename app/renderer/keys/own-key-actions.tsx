// Each resolves to what it did, in words, or to null if the user backed out.

import { cancelled } from '../../../core/errors.ts';
import { reloadKeys } from '../app-store.ts';
import { call } from '../client.ts';
import { askAndDo } from '../components/Dialog.tsx';
import { Check, Field, textIn } from '../components/Field.tsx';
import { NewPassphraseFields, newPassphraseIn } from '../components/NewPassphrase.tsx';
import { choosePaths } from '../components/PathDialog.tsx';
import { isSavedIn, page } from '../page/surroundings.ts';
import { withUnlockedKey } from './key-dialogs.tsx';

const change = (work: () => Promise<unknown>): Promise<void> => withUnlockedKey(work).then(reloadKeys);

export function rename(current: string): Promise<boolean> {
  return askAndDo(
    {
      title: 'Your name',
      action: 'Rename',
      onSubmit: (form) => change(() => call('keys.rename', { name: textIn(form, 'name') })),
    },
    <Field label="The name in your public key" name="name" defaultValue={current} />,
  );
}

export async function exportPublicKey(): Promise<string | null> {
  const [path] = await choosePaths('save', 'Save your public key', 'aldis-public-key.txt');
  if (!path) return null;
  await call('keys.exportPublic', { path });
  return `Your public key ${isSavedIn(path)}`;
}

export async function setPassphrase(): Promise<string | null> {
  const isDone = await askAndDo(
    {
      title: 'Lock your private key',
      action: 'Lock',
      onSubmit: (form) => change(() => call('keys.setPassphrase', { passphrase: newPassphraseIn(form) })),
    },
    <>
      <p className="muted">
        Aldis will ask for it to sign or decrypt. If you forget it, the key cannot be recovered.
      </p>
      <NewPassphraseFields />
    </>,
  );
  return isDone ? 'Your private key now has a passphrase.' : null;
}

export async function removePassphrase(): Promise<string | null> {
  const isDone = await askAndDo(
    {
      title: 'Remove the passphrase?',
      action: 'Remove',
      isDangerous: true,
      onSubmit: () => change(() => call('keys.setPassphrase', { passphrase: null })),
    },
    <p>Anyone who can read your files will be able to sign as you.</p>,
  );
  return isDone ? 'Your private key no longer has a passphrase.' : null;
}

export async function backUp(): Promise<string | null> {
  let path: string | undefined;
  async function write(form: FormData): Promise<void> {
    const passphrase = newPassphraseIn(form);
    const onPaper = form.has('paper');
    const [chosen] = await choosePaths(
      'save',
      'Save the backup',
      onPaper ? 'aldis-identity.pdf' : 'aldis-identity.age',
    );
    if (!chosen) throw cancelled();
    await withUnlockedKey(() => call('keys.exportBackup', { path: chosen, passphrase, onPaper }));
    path = chosen;
  }
  await askAndDo(
    { title: 'Back up your identity', action: page ? 'Download' : 'Choose where', onSubmit: write },
    <>
      <p className="muted">
        The backup holds your private key, encrypted with this passphrase. Keep the two apart.
      </p>
      <NewPassphraseFields />
      {!page && <Check name="paper">As a page to print</Check>}
    </>,
  );
  return path ? `The backup ${isSavedIn(path)}` : null;
}

export async function restore(): Promise<string | null> {
  const [path] = await choosePaths('files', 'Choose the backup, or a scan of its page');
  if (path) await call('keys.examineBackup', { path });
  let keptAt: string | null = null;
  async function read(form: FormData): Promise<void> {
    keptAt = await call('keys.importBackup', { path, passphrase: textIn(form, 'passphrase') });
    await reloadKeys();
  }
  const isDone =
    path &&
    (await askAndDo(
      { title: 'Restore an identity', action: 'Restore', onSubmit: read },
      <>
        <p className="muted">
          You will sign with the restored key from now on. Your present key is set aside, not deleted.
        </p>
        <Field label="Passphrase of the backup" name="passphrase" type="password" />
      </>,
    ));
  return isDone
    ? `Your identity is restored, with no passphrase set.${keptAt ? ` The one it replaces is kept in ${page ? 'the browser’s storage, and still opens what was sent to it.' : keptAt}` : ''}`
    : null;
}
