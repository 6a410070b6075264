import { Radio } from 'lucide-react';
import type { FormEvent, ReactNode } from 'react';
import { QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import type { Params } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { Button } from '../../components/Button.tsx';
import { Choice } from '../../components/Choice.tsx';
import { Field, SelectField, textIn } from '../../components/Field.tsx';
import { JobStatus } from '../../components/JobStatus.tsx';
import { Notice } from '../../components/Notice.tsx';
import { useFilledForm } from '../../use-filled-form.ts';
import { useJob } from '../../use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { useKept } from '../use-panel-state.ts';
import { CastFields, castIn, LinkOptionFields, MODES, type Mode } from './LinkFields.tsx';
import { useInterfaces, useNetwork } from './network-store.ts';

const HINTS: Record<Mode, string> = {
  multicast: 'For machines on one switch. All of them receive at once, and each asks for what it missed.',
  'one-way': 'For a data diode. Receivers send nothing, so it repeats at a set rate.',
  unicast: 'For a data diode that forwards only to one address and port.',
  quic: 'An encrypted link from machine to machine, for networks that block multicast.',
};

function viaIn(form: FormData, mode: Mode): Params<'net.share'>['via'] {
  if (mode === 'quic') return { host: textIn(form, 'host'), port: Number(form.get('port')) };
  return castIn(form, mode);
}

export function NetworkPanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [mode, setMode] = useKept<Mode>('network', 'multicast');
  const { interfaces, quicProblem, sharing } = useNetwork();
  const [typed, setTyped] = useKept<Record<string, string>>('network fields', {});
  const form = useFilledForm(typed);
  function remember({ target }: FormEvent): void {
    const { name, value } = target as HTMLInputElement;
    setTyped({ ...typed, [name]: value });
  }
  useInterfaces();
  const isOff = mode === 'quic' && quicProblem !== null && !sharing;
  const addresses = interfaces.flatMap(({ name, addresses: own }) =>
    own.filter(({ scope }) => scope === 0).map(({ address }) => ({ name, address })),
  );

  function share(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    void job.start('Packing', (options) =>
      call(
        'net.share',
        { alias: textIn(fields, 'alias'), via: sharing ? undefined : viaIn(fields, mode) },
        options,
      ),
    );
  }

  return (
    <form ref={form} className="stack" onSubmit={share} onChange={remember}>
      {!sharing && <Choice label="Kind of network" value={mode} options={MODES} onChange={setMode} />}
      <p className="muted">
        {sharing ? `A further share joins the others, over ${sharing.via}.` : HINTS[mode]}
      </p>
      {isOff && <Notice tone="warn">{quicProblem}</Notice>}
      <div className="row bottom">
        <Field
          label="Name to share it under"
          name="alias"
          required={false}
          defaultValue={parcel.encrypted ? '' : parcel.names[0]}
        />
        {!sharing && mode !== 'quic' && (
          <CastFields mode={mode} passes={{ label: 'Times to send it', placeholder: 'Until stopped' }} />
        )}
        {!sharing && mode === 'quic' && (
          <>
            <SelectField label="Address" name="host" required defaultValue="">
              <option value="">Choose…</option>
              {addresses.map(({ name, address }) => (
                <option key={address} value={address}>
                  {address} ({name})
                </option>
              ))}
            </SelectField>
            <Field label="Port" name="port" type="number" min={0} max={65_535} defaultValue={QUIC_PORT} />
          </>
        )}
        <Button type="submit" kind="primary" icon={Radio} disabled={isOff || job.progress !== null}>
          {sharing ? 'Add share' : 'Start sharing'}
        </Button>
      </div>
      {!sharing && mode !== 'quic' && mode !== 'unicast' && <LinkOptionFields />}
      <JobStatus job={job} />
    </form>
  );
}
