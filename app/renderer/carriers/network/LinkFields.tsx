import type { ReactNode } from 'react';
import type { Params } from '../../../contract/requests.ts';
import { Check, Field, SelectField, textIn } from '../../components/Field.tsx';
import { useNetwork } from './network-store.ts';

export const MODES = [
  { value: 'multicast', label: 'Multicast' },
  { value: 'one-way', label: 'One-way link' },
  { value: 'quic', label: 'Direct (QUIC)' },
] as const;
export type Mode = (typeof MODES)[number]['value'];

export function linkIn(form: FormData): Params<'net.browse'>['link'] {
  return {
    interface: textIn(form, 'interface'),
    ipv6: form.has('ipv6'),
    loopback: form.has('loopback'),
    hops: Number(form.get('hops') || 1),
  };
}

/** Nothing is chosen for the user: a virtual adapter often looks like the main one. */
export function InterfaceField(): ReactNode {
  const interfaces = useNetwork((state) => state.interfaces);
  return (
    <SelectField label="Interface" name="interface" required defaultValue="">
      <option value="">Choose…</option>
      {interfaces.map(({ name, isLoopback, addresses }) => (
        <option key={name} value={name}>
          {name} ({isLoopback ? 'this computer only' : addresses[0].address})
        </option>
      ))}
    </SelectField>
  );
}

export function LinkOptionFields(): ReactNode {
  return (
    <details>
      <summary className="muted">More options</summary>
      <div className="row bottom">
        <Field label="Hop limit" name="hops" type="number" min={1} max={255} defaultValue={1} />
        <Check name="ipv6">IPv6</Check>
        <Check name="loopback">Also reach this computer</Check>
      </div>
    </details>
  );
}
