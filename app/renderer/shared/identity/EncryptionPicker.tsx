import { Eye, KeyRound, Lock } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { AldisError } from '../../../../core/errors.ts';
import type { EncryptionChoice } from '../../../contract/send.ts';
import { useApp } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { askWithForm, confirmAction } from '../components/Dialog.tsx';
import { Checkbox } from '../components/Field.tsx';
import { NewPassphraseFields, newPassphraseFromForm } from '../components/NewPassphrase.tsx';

export function askForPassphrase(): Promise<EncryptionChoice> {
  const onSubmit = (form: FormData): EncryptionChoice => ({ passphrase: newPassphraseFromForm(form) });
  return askWithForm(
    { title: 'Encrypt with a passphrase', action: 'Encrypt', onSubmit },
    <>
      <p className="muted">
        Whoever films the codes can guess at it for as long as they like, so use five or more random words.
      </p>
      <NewPassphraseFields />
    </>,
  );
}

export function EncryptionPicker({
  value,
  onChange,
}: {
  value: EncryptionChoice;
  onChange(value: EncryptionChoice): void;
}): ReactNode {
  const { own, contacts } = useApp((state) => state.keys);
  const recipients = [
    ...contacts.filter((contact) => contact.fingerprint !== own.fingerprint),
    { name: 'Myself', fingerprint: own.fingerprint, canEncrypt: true },
  ];

  const [isShown, setShown] = useState(false);
  async function withPassphrase(): Promise<void> {
    const choice = await askForPassphrase();
    setShown(false);
    if (choice) onChange(choice);
  }

  function chooseRecipients(form: FormData): void {
    const to = form.getAll('to').map(String);
    if (to.length === 0) throw new AldisError('usage', 'Tick at least one.');
    onChange({ to });
  }
  const toContacts = (): unknown =>
    confirmAction(
      { title: 'Encrypt to contacts', action: 'Encrypt', onSubmit: chooseRecipients },
      <>
        <p className="muted">Only those you tick can open it. Add contacts under Keys.</p>
        {recipients.map(({ name, fingerprint, canEncrypt }) => (
          <Checkbox key={fingerprint} name="to" value={fingerprint} disabled={!canEncrypt}>
            {name}
            {!canEncrypt && ' (their public key is needed first)'}
          </Checkbox>
        ))}
      </>,
    );

  if (!value) {
    return (
      <div className="row protection">
        <Eye size={18} />
        <span className="grow">Not encrypted: anyone who sees it can read it.</span>
        <Button icon={Lock} onClick={withPassphrase}>
          Use a passphrase
        </Button>
        <Button icon={KeyRound} onClick={toContacts}>
          Encrypt to contacts
        </Button>
      </div>
    );
  }
  const names =
    'to' in value &&
    recipients.filter(({ fingerprint }) => value.to.includes(fingerprint)).map(({ name }) => name);
  return (
    <div className="row protection">
      <Lock size={18} />
      <span className="grow">
        {names ? `Encrypted to ${names.join(', ')}` : 'Encrypted with a passphrase'}, file names included.
      </span>
      {'passphrase' in value && (
        <Button kind="quiet" onClick={() => setShown(!isShown)}>
          {isShown ? 'Hide it' : 'Show it'}
        </Button>
      )}
      <Button onClick={() => onChange(null)}>Remove encryption</Button>
      {isShown && 'passphrase' in value && <code className="passphrase">{value.passphrase}</code>}
    </div>
  );
}
