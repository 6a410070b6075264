import { ArrowLeftRight, Camera, ClipboardPaste, FileKey, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Contact } from '../../../../core/station/model.ts';
import { pairFaceToFace } from '../../carriers/screen/face/PairStage.tsx';
import { call } from '../../client.ts';
import { changeSettings, reloadKeys, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { askWithForm, confirmAction, showDialog } from '../../shared/components/Dialog.tsx';
import { Checkbox, formText } from '../../shared/components/Field.tsx';
import { Fingerprint } from '../../shared/components/Fingerprint.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { lacksLiveCamera, portablePage } from '../../shared/environment.ts';
import { AutoSaveCheck, setAutoSave } from '../../shared/identity/AutoSaveCheck.tsx';
import { trustKey } from '../../shared/identity/key-dialogs.tsx';
import { PairingDialog } from './PairingDialog.tsx';

async function addByCamera(): Promise<void> {
  const text = await showDialog<string>((close) => <PairingDialog close={close} />);
  if (text) await trustKey(await call('keys.readCard', { text }));
}

async function addByFile(): Promise<void> {
  const [path] = await choosePaths('files', 'Choose a public key, or a photo of its code');
  if (path) await trustKey(await call('keys.readCard', { path }));
}

async function addByText(): Promise<void> {
  const key = await askWithForm(
    {
      title: 'Paste a public key',
      action: 'Next',
      onSubmit: (form) => call('keys.readCard', { text: formText(form, 'key') }),
    },
    <label className="field">
      <span>The key, or a full fingerprint</span>
      <textarea name="key" rows={5} required spellCheck={false} placeholder="ALDIS-KEY-1:…" />
    </label>,
  );
  if (key) await trustKey(key);
}

function forget({ name, fingerprint }: Contact): Promise<boolean> {
  return confirmAction(
    {
      title: `Forget ${name}?`,
      action: 'Forget',
      isDangerous: true,
      onSubmit: () =>
        call('keys.forget', { fingerprint })
          .then(() => setAutoSave(fingerprint, false))
          .then(reloadKeys),
    },
    <p>What they send will show as coming from an unknown key.</p>,
  );
}

export function ContactsCard(): ReactNode {
  const contacts = useApp((state) => state.keys.contacts);
  const contactsOnly = useApp((state) => state.settings.contactsOnly);
  return (
    <div className="card stack">
      <div className="row">
        <h2 className="grow">Contacts</h2>
        {!lacksLiveCamera && (
          <>
            <Button icon={ArrowLeftRight} onClick={pairFaceToFace}>
              Pair face to face
            </Button>
            <Button icon={Camera} onClick={addByCamera}>
              Scan a key
            </Button>
          </>
        )}
        <Button icon={ClipboardPaste} onClick={addByText}>
          Paste a key
        </Button>
        <Button icon={FileKey} onClick={addByFile}>
          {lacksLiveCamera ? 'Open or photograph a key' : 'Open a key file'}
        </Button>
      </div>
      <ul className="list">
        {contacts.length === 0 && (
          <li className="muted">
            No contacts yet. A signature tells you who sent something only once you have their key.
          </li>
        )}
        {contacts.map((contact) => (
          <li key={contact.fingerprint} className="row">
            <div className="grow words">
              <strong>
                {contact.name}{' '}
                {!contact.canEncrypt && (
                  <span className="muted">(fingerprint only: add their key to encrypt to them)</span>
                )}
              </strong>
              <Fingerprint value={contact.fingerprint} />
              <AutoSaveCheck contact={contact} />
            </div>
            <Button
              kind="quiet"
              icon={Pencil}
              onClick={() => trustKey({ ...contact, key: contact.fingerprint })}
            >
              Rename
            </Button>
            <Button kind="quiet" icon={Trash2} onClick={() => forget(contact)}>
              Forget
            </Button>
          </li>
        ))}
      </ul>
      <Checkbox
        checked={contactsOnly}
        onChange={(event) => changeSettings({ contactsOnly: event.target.checked })}
      >
        Accept transfers from contacts only
      </Checkbox>
      {!portablePage && (
        <p className="muted">
          This holds in the app. The command asks for the same with <code>--contacts-only</code>.
        </p>
      )}
    </div>
  );
}
