import { Dices } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { AldisError } from '../../../../core/errors.ts';
import { Button } from './Button.tsx';
import { Field, formText } from './Field.tsx';

/** Seven of 2,048 words are 77 bits. */
const GENERATED_WORDS = 7;

async function randomWords(): Promise<string> {
  const { wordlist } = await import('@scure/bip39/wordlists/english.js');
  // The list's length divides 2^16, so every word is equally likely.
  return Array.from(
    crypto.getRandomValues(new Uint16Array(GENERATED_WORDS)),
    (value) => wordlist[value % wordlist.length],
  ).join(' ');
}

export function NewPassphraseFields(): ReactNode {
  const [generated, setGenerated] = useState('');
  return (
    <>
      {generated ? (
        <div className="stack tight" role="status">
          <code className="passphrase">{generated}</code>
          <span className="muted">Write it down now, with its spaces. Nothing can recover it.</span>
          <input type="hidden" name="passphrase" value={generated} />
          <input type="hidden" name="again" value={generated} />
        </div>
      ) : (
        <>
          <Field label="Passphrase" name="passphrase" type="password" />
          <Field label="Passphrase again" name="again" type="password" />
        </>
      )}
      <div className="row">
        <Button icon={Dices} onClick={() => randomWords().then(setGenerated)}>
          {generated ? 'Generate another' : 'Generate one for me'}
        </Button>
        {generated && (
          <Button kind="quiet" onClick={() => setGenerated('')}>
            Type my own
          </Button>
        )}
      </div>
    </>
  );
}

export function newPassphraseFromForm(form: FormData): string {
  if (form.get('passphrase') !== form.get('again'))
    throw new AldisError('usage', 'The two passphrases differ.');
  return formText(form, 'passphrase');
}
