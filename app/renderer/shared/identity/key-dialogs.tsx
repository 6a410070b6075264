import { cancelled, hasCode } from '../../../../core/errors.ts';
import { suggestedKeyName } from '../../../../core/station/keys/key-name.ts';
import { quote } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { reloadKeys } from '../app-store.ts';
import { confirmAction } from '../components/Dialog.tsx';
import { Field, formText } from '../components/Field.tsx';
import { Fingerprint } from '../components/Fingerprint.tsx';

let unlocking: Promise<boolean> | null = null;

export function unlockKey(): Promise<boolean> {
  unlocking ??= confirmAction(
    {
      title: 'Unlock your key',
      action: 'Unlock',
      onSubmit: (form) => call('keys.unlock', { passphrase: formText(form, 'passphrase') }).then(reloadKeys),
    },
    <>
      <p className="muted">Aldis needs it to sign or decrypt. It stays unlocked until you quit Aldis.</p>
      <Field label="Passphrase of your key" name="passphrase" type="password" />
    </>,
  ).finally(() => {
    unlocking = null;
  });
  return unlocking;
}

/** Does work that needs the private key, asking for its passphrase if it turns out to be locked. */
export async function withUnlockedKey<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!hasCode(error, 'locked')) throw error;
    if (!(await unlockKey())) throw cancelled();
    return work();
  }
}

interface KeyToTrust {
  /** A public key as text, or a fingerprint. */
  key: string;
  fingerprint: string;
  claimedName?: string;
  /** The contact's current name, when the contact is being renamed. */
  name?: string;
  /** Offered in place of the name that the key claims. */
  suggestion?: string;
}

export function trustKey({ key, fingerprint, claimedName, name, suggestion }: KeyToTrust): Promise<boolean> {
  return confirmAction(
    {
      title: name ? 'Rename this contact' : 'Trust this key?',
      action: name ? 'Rename' : 'They match: trust it',
      onSubmit: (form) => call('keys.trust', { key, name: formText(form, 'name') }).then(reloadKeys),
    },
    <>
      {!name && (
        <p>
          Ask its owner to open Keys and read their fingerprint aloud. Trust it only if every group matches.
        </p>
      )}
      <Fingerprint value={fingerprint} isLarge />
      {claimedName && (
        <p className="muted">The key calls itself {quote(claimedName)}. Anyone can claim any name.</p>
      )}
      <Field
        label="Your name for them"
        name="name"
        defaultValue={name ?? suggestion ?? suggestedKeyName(claimedName)}
      />
    </>,
  );
}
