import { Radio } from 'lucide-react';
import type { FormEvent, ReactNode } from 'react';
import { QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import { call } from '../../client.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Choice } from '../../shared/components/Choice.tsx';
import { Field, formText, SelectField } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useJob } from '../../shared/use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { usePanelState } from '../use-panel-state.ts';
import {
  DatagramFields,
  datagramOptionsFromForm,
  LinkOptionFields,
  MODES,
  type Mode,
  useFilledForm,
} from './LinkFields.tsx';
import { useInterfaces, useNetwork } from './network-store.ts';

const HINTS: Record<Mode, string> = {
  multicast: 'For machines on one switch. All of them receive at once, and each asks for what it missed.',
  'one-way': 'For a data diode. Receivers send nothing, so it repeats at a set rate.',
  unicast: 'For a data diode that forwards only to one address and port.',
  quic: 'An encrypted link from machine to machine, for networks that block multicast.',
};

export function NetworkPanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [mode, setMode] = usePanelState<Mode>('network', 'multicast');
  const { interfaces, quicProblem, sharing } = useNetwork();
  const [typed, setTyped] = usePanelState<Record<string, string>>('network fields', {});
  const form = useFilledForm(typed);
  function remember({ target }: FormEvent): void {
    const { name, value } = target as HTMLInputElement;
    setTyped({ ...typed, [name]: value });
  }
  useInterfaces();
  const isOff = mode === 'quic' && quicProblem !== null && !sharing;
  const hosts = interfaces.flatMap(({ name, addresses }) =>
    addresses.filter(({ scope }) => scope === 0).map(({ address }) => ({ name, address })),
  );

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    const via =
      mode === 'quic'
        ? { host: formText(fields, 'host'), port: Number(fields.get('port')) }
        : datagramOptionsFromForm(fields, mode);
    const request = { alias: formText(fields, 'alias'), via: sharing ? undefined : via };
    void job.start('Packing', (options) => call('net.share', request, options));
  }

  return (
    <form ref={form} className="stack" onSubmit={submit} onChange={remember}>
      {!sharing && <Choice label="Kind of network" value={mode} options={MODES} onChange={setMode} />}
      <p className="muted">
        {sharing ? `A further offer joins the others, over ${sharing.via}.` : HINTS[mode]}
      </p>
      {isOff && <Notice tone="warn">{quicProblem}</Notice>}
      <div className="row bottom">
        <Field
          label="Name to offer it under"
          name="alias"
          required={false}
          defaultValue={parcel.encrypted ? '' : parcel.names[0]}
        />
        {!sharing && mode !== 'quic' && (
          <DatagramFields mode={mode} passes={{ label: 'Times to send it', placeholder: 'Until stopped' }} />
        )}
        {!sharing && mode === 'quic' && (
          <>
            <SelectField label="Address" name="host" required defaultValue="">
              <option value="">Choose…</option>
              {hosts.map(({ name, address }) => (
                <option key={address} value={address}>
                  {address} ({name})
                </option>
              ))}
            </SelectField>
            <Field label="Port" name="port" type="number" min={0} max={65_535} defaultValue={QUIC_PORT} />
          </>
        )}
        <Button type="submit" kind="primary" icon={Radio} disabled={isOff || job.progress !== null}>
          {sharing ? 'Add offer' : 'Start sharing'}
        </Button>
      </div>
      {!sharing && mode !== 'quic' && mode !== 'unicast' && <LinkOptionFields />}
      <JobStatus job={job} />
    </form>
  );
}
