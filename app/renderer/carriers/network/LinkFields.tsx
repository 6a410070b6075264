import { type ReactNode, type RefObject, useEffect, useRef } from 'react';
import { PORTS } from '../../../../core/net/groups.ts';
import type { Params } from '../../../contract/requests.ts';
import { Checkbox, Field, formText, SelectField } from '../../shared/components/Field.tsx';
import { useNetwork } from './network-store.ts';

export const MODES = [
  { value: 'multicast', label: 'Multicast' },
  { value: 'one-way', label: 'One-way link' },
  { value: 'unicast', label: 'One-way, to an address' },
  { value: 'quic', label: 'Direct (QUIC)' },
] as const;
export type Mode = (typeof MODES)[number]['value'];

export function linkFromForm(form: FormData): Params<'net.browse'>['link'] {
  return {
    interface: formText(form, 'interface') || undefined,
    address: formText(form, 'to') || undefined,
    port: Number(form.get('on')) || undefined,
    ipv6: form.has('ipv6'),
    loopback: form.has('loopback'),
    hops: Number(form.get('hops') || 1),
  };
}

/** Reads `DatagramFields` and `LinkOptionFields`. */
export function datagramOptionsFromForm(form: FormData, mode: Mode): Params<'net.watch'>['via'] {
  const [rate, passes] = ['rate', 'passes'].map((name) => Number(form.get(name)) || undefined);
  return { link: linkFromForm(form), oneWay: mode !== 'multicast', rate, passes };
}

/** Where and how fast to send, for every mode but QUIC. */
export function DatagramFields({
  mode,
  passes,
}: {
  mode: Mode;
  passes: { label: string; placeholder: string };
}): ReactNode {
  return (
    <>
      {mode === 'unicast' ? (
        <Field label="Receiver’s address" name="to" placeholder={`10.0.0.2:${PORTS.data}`} />
      ) : (
        <InterfaceField />
      )}
      {mode !== 'multicast' && (
        <>
          <Field label="Rate in Mbit/s" name="rate" type="number" min={0.01} step="any" defaultValue={80} />
          <Field {...passes} name="passes" type="number" min={1} max={1_000_000} required={false} />
        </>
      )}
    </>
  );
}

/** No interface is preselected, because a virtual adapter often looks like the main one. */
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
        <Checkbox name="ipv6">IPv6</Checkbox>
        <Checkbox name="loopback">Also reach this computer</Checkbox>
      </div>
    </details>
  );
}

/** Fills each of a form's fields from `values`, by name, when the field appears or the values are replaced. */
export function useFilledForm(values: Record<string, string> | undefined): RefObject<HTMLFormElement | null> {
  const form = useRef<HTMLFormElement>(null);
  const filledFrom = useRef(new WeakMap<Element, unknown>());
  useEffect(() => {
    for (const field of form.current?.querySelectorAll<HTMLInputElement>('.field [name]') ?? []) {
      const value = values?.[field.name];
      if (value === undefined || filledFrom.current.get(field) === values) continue;
      if (field.value !== value) field.value = value;
      // A select may not have its options yet, in which case a later render fills it.
      if (field.value === value) filledFrom.current.set(field, values);
    }
  });
  return form;
}
