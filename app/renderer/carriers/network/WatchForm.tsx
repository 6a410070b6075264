import { FolderSync } from 'lucide-react';
import { type FormEvent, type ReactNode, useState } from 'react';
import { quote } from '../../../../core/text.ts';
import type { EncryptionChoice } from '../../../contract/send.ts';
import { alertOf } from '../../app-store.ts';
import { call } from '../../client.ts';
import { Button } from '../../components/Button.tsx';
import { Choice } from '../../components/Choice.tsx';
import { Field, textIn } from '../../components/Field.tsx';
import { choosePaths } from '../../components/PathDialog.tsx';
import { withUnlockedKey } from '../../keys/key-dialogs.tsx';
import { Protection } from '../../send/Protection.tsx';
import { runService, useDiode } from './diode-store.ts';
import { CastFields, castIn, LinkOptionFields, MODES, type Mode } from './LinkFields.tsx';
import { useInterfaces } from './network-store.ts';

function Fields(): ReactNode {
  const [mode, setMode] = useState<Mode>('one-way');
  const [encryption, setEncryption] = useState<EncryptionChoice>(null);
  useInterfaces();

  async function start(form: FormData): Promise<void> {
    const [folder] = await choosePaths('folder', 'The folder to watch');
    const request = { folder, name: textIn(form, 'alias'), via: castIn(form, mode), encryption };
    if (folder)
      void runService('watch', `Watching a folder as ${quote(request.name)}`, (job) =>
        withUnlockedKey(() => call('net.watch', request, job)),
      );
  }

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    start(new FormData(event.currentTarget)).catch(alertOf);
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
        <CastFields mode={mode} passes={{ label: 'Times to send each', placeholder: '1' }} />
      </div>
      {mode !== 'unicast' && <LinkOptionFields />}
      <Protection value={encryption} onChange={setEncryption} />
      <div className="row">
        <Button type="submit" kind="primary" icon={FolderSync}>
          Choose the folder and start
        </Button>
      </div>
    </form>
  );
}

export function WatchForm(): ReactNode {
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
