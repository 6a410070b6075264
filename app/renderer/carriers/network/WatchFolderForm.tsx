import { FolderSync } from 'lucide-react';
import { type FormEvent, type ReactNode, useState } from 'react';
import { quote } from '../../../../core/text.ts';
import type { EncryptionChoice } from '../../../contract/send.ts';
import { call } from '../../client.ts';
import { showAlert } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Choice } from '../../shared/components/Choice.tsx';
import { Field, formText } from '../../shared/components/Field.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { EncryptionPicker } from '../../shared/identity/EncryptionPicker.tsx';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';
import { runService, useDiode } from './diode-store.ts';
import {
  DatagramFields,
  datagramOptionsFromForm,
  LinkOptionFields,
  MODES,
  type Mode,
} from './LinkFields.tsx';
import { useInterfaces } from './network-store.ts';

function Fields(): ReactNode {
  const [mode, setMode] = useState<Mode>('one-way');
  const [encryption, setEncryption] = useState<EncryptionChoice>(null);
  useInterfaces();

  async function start(form: FormData): Promise<void> {
    const [folder] = await choosePaths('folder', 'The folder to watch');
    const request = {
      folder,
      name: formText(form, 'alias'),
      via: datagramOptionsFromForm(form, mode),
      encryption,
    };
    if (folder)
      void runService('watch', `Watching a folder as ${quote(request.name)}`, (job) =>
        withUnlockedKey(() => call('net.watch', request, job)),
      );
  }

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    start(new FormData(event.currentTarget)).catch(showAlert);
  }

  return (
    <form className="stack" onSubmit={submit}>
      <p className="muted">
        Each file or folder that appears in it is sent once it has stopped changing, in order and numbered.
        Nothing is deleted.
        {mode === 'multicast' && ' Each waits until a receiver has it.'}
      </p>
      <Choice
        label="Kind of link"
        value={mode}
        options={MODES.filter(({ value }) => value !== 'quic')}
        onChange={setMode}
      />
      <div className="row bottom">
        <Field label="Name that the receiver listens for" name="alias" />
        <DatagramFields mode={mode} passes={{ label: 'Times to send each', placeholder: '1' }} />
      </div>
      {mode !== 'unicast' && <LinkOptionFields />}
      <EncryptionPicker value={encryption} onChange={setEncryption} />
      <div className="row">
        <Button type="submit" kind="primary" icon={FolderSync}>
          Choose the folder and start
        </Button>
      </div>
    </form>
  );
}

export function WatchFolderForm(): ReactNode {
  const isRunning = useDiode((state) => Boolean(state.watch?.stop));
  const [isOpen, setOpen] = useState(false);
  return (
    !isRunning && (
      <details className="card" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>Or watch a folder, and send whatever appears in it over a network</summary>
        {isOpen && <Fields />}
      </details>
    )
  );
}
