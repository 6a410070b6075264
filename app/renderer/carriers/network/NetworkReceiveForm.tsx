import { Download, Search } from 'lucide-react';
import { type FormEvent, type ReactNode, useEffect, useState } from 'react';
import { AldisError } from '../../../../core/errors.ts';
import { normalizeAlias, PORTS } from '../../../../core/net/groups.ts';
import { escapeInvisible, formatBytes, quote } from '../../../../core/text.ts';
import { describeReception } from '../../../contract/carriers/network-text.ts';
import type { Params } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { showAlert, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Choice } from '../../shared/components/Choice.tsx';
import { Checkbox, Field, formText, SelectField } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { NoteList, Notice } from '../../shared/components/Notice.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';
import { recordSaved, useReceive } from '../../shared/receiving/receive-store.ts';
import { useJob } from '../../shared/use-job.ts';
import { runService, useDiode } from './diode-store.ts';
import {
  InterfaceField,
  LinkOptionFields,
  linkFromForm,
  MODES,
  type Mode,
  useFilledForm,
} from './LinkFields.tsx';
import { useInterfaces, useNetwork } from './network-store.ts';

type OfferFilter = Pick<Params<'net.receive'>, 'name' | 'hash'>;

/** `#` and hex digits is a hash. Anything else is a name. */
function parseOfferFilter(typed: string): OfferFilter {
  const hash = /^#([0-9a-f]{4,64})$/i.exec(typed.trim())?.[1];
  return hash ? { hash: hash.toLowerCase() } : { name: typed.trim() || undefined };
}

export function NetworkReceiveForm(): ReactNode {
  const job = useJob();
  const browsing = useJob();
  const resumed = useReceive((state) => state.resumeFields);
  const form = useFilledForm(resumed);
  const [mode, setMode] = useState<Mode>('multicast');
  const [purpose, setPurpose] = useState<'once' | 'update' | 'keep'>('once');
  const isServiceRunning = useDiode((state) => Boolean(state.keep?.stop));
  const contacts = useApp((state) => state.keys.contacts);
  const { quicProblem, directory, reception } = useNetwork();
  useEffect(() => {
    const known = MODES.find(({ value }) => value === resumed?.mode);
    if (known) setMode(known.value);
  }, [resumed]);
  useInterfaces();
  const isQuic = mode === 'quic';
  const [isUpdate, isKeep] = [purpose === 'update', purpose === 'keep' && !isQuic];
  const isOff = isQuic && quicProblem !== null;
  const fields = (): FormData => new FormData(form.current as HTMLFormElement);

  /** The fields that a single reception and the receiving service have in common. */
  function commonFields(): Pick<Params<'net.keep'>, 'via' | 'from' | 'passphrase'> {
    const values = fields();
    return {
      via: { link: linkFromForm(values), oneWay: mode !== 'multicast' },
      from: formText(values, 'from') || undefined,
      passphrase: formText(values, 'passphrase') || undefined,
    };
  }

  async function startService({ name }: OfferFilter): Promise<void> {
    if (!name) throw new AldisError('usage', 'To keep receiving, give the offer’s name.');
    const common = commonFields();
    const [folder] = await choosePaths('folder', 'The folder to save everything into');
    if (!folder) return;
    useReceive.setState({ serviceOfferName: normalizeAlias(name) });
    void runService('keep', `Saving all that comes as ${quote(name)}`, (options) =>
      call('net.keep', { ...common, folder, name }, options),
    ).then(() => useReceive.setState({ serviceOfferName: undefined }));
  }

  async function receive(filter: OfferFilter): Promise<void> {
    if (isKeep) return startService(filter);
    const { via, from, passphrase } = commonFields();
    const address = formText(fields(), 'address');
    const [folder] = isUpdate ? await choosePaths('folder', 'The folder that holds the files to update') : [];
    if (isUpdate && !folder) return;
    const update = folder ? { folder, passphrase } : undefined;
    const request = { ...filter, via: isQuic ? { address } : via, from, update };
    browsing.cancel();
    useNetwork.setState({ reception: null });
    useReceive.setState({ receivingStartedAt: Date.now() });
    await job.start('Receiving by network', async (options) => {
      const updated = await withUnlockedKey(() => call('net.receive', request, options));
      if (updated) recordSaved(updated);
    });
  }

  function submit(event: FormEvent): void {
    event.preventDefault();
    receive(parseOfferFilter(formText(fields(), 'offer'))).catch(showAlert);
  }

  async function browse(): Promise<void> {
    const field = form.current?.elements.namedItem(mode === 'unicast' ? 'on' : 'interface');
    useNetwork.setState({ directory: [] });
    if (!(field as HTMLInputElement).reportValidity()) return;
    const link = linkFromForm(fields());
    await browsing.start('Looking for offers', (options) => call('net.browse', { link }, options));
  }

  return (
    <form ref={form} className="card stack" onSubmit={submit}>
      <Choice
        label="Kind of network"
        value={mode}
        options={MODES}
        onChange={(next) => {
          browsing.cancel();
          setMode(next);
        }}
      />
      {isOff && <Notice tone="warn">{quicProblem}</Notice>}
      <div className="row bottom">
        {isQuic ? (
          <Field key="address" label="Address and port" name="address" placeholder="192.168.1.20:4433" />
        ) : mode === 'unicast' ? (
          <Field
            key="on"
            label="Port"
            name="on"
            type="number"
            min={1}
            max={65_535}
            defaultValue={PORTS.data}
          />
        ) : (
          <InterfaceField />
        )}
        <Field
          label="Offer’s name, or #hash"
          name="offer"
          required={!isQuic}
          placeholder={isQuic ? 'If it has several' : ''}
        />
        <SelectField label="Accept from" name="from" defaultValue="">
          <option value="">{isUpdate ? 'Whoever sent it before' : 'Anyone'}</option>
          {contacts.map(({ name, fingerprint }) => (
            <option key={fingerprint} value={fingerprint}>
              {name}
            </option>
          ))}
        </SelectField>
      </div>
      <Checkbox checked={isUpdate} onChange={({ target }) => setPurpose(target.checked ? 'update' : 'once')}>
        Update a folder: fetch only what differs, and replace those files
      </Checkbox>
      {!isQuic && (
        <Checkbox checked={isKeep} onChange={({ target }) => setPurpose(target.checked ? 'keep' : 'once')}>
          Keep receiving: save everything that comes under this name, and report what is missing
        </Checkbox>
      )}
      {(isUpdate || isKeep) && (
        <Field label="Passphrase, if the offer has one" name="passphrase" type="password" required={false} />
      )}
      {!isQuic && mode !== 'unicast' && <LinkOptionFields />}
      <div className="row">
        <Button
          type="submit"
          kind="primary"
          icon={Download}
          disabled={isOff || job.progress !== null || (isKeep && isServiceRunning)}
        >
          {isUpdate
            ? 'Choose the folder and update'
            : isKeep
              ? 'Choose the folder and start'
              : 'Start receiving'}
        </Button>
        {!isQuic && !browsing.progress && (
          <Button icon={Search} disabled={job.progress !== null} onClick={browse}>
            See what is shared
          </Button>
        )}
      </div>
      <JobStatus job={browsing} />
      {browsing.progress && (
        <ul className="list" aria-label="Offers">
          {directory.map(({ tag, alias, root, size }) => (
            <li key={tag + alias} className="row">
              <div className="grow words">
                <strong>{escapeInvisible(alias) || 'No name'}</strong>
                <span className="muted">
                  {formatBytes(size)} · hash <code>{root.slice(0, 16)}</code> · not yet verified
                </span>
              </div>
              <Button onClick={() => receive({ hash: root, name: alias || undefined })}>Join</Button>
            </li>
          ))}
        </ul>
      )}
      <JobStatus job={job} />
      {job.progress && reception && (
        <span className="muted job">On the link: {describeReception(reception.statistics)}</span>
      )}
      <NoteList notes={reception?.notes ?? []} />
    </form>
  );
}
