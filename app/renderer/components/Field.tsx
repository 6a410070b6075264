import type { ComponentProps, ReactNode } from 'react';

export function Field({ label, ...input }: { label: string } & ComponentProps<'input'>): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <input required autoComplete="off" spellCheck={false} {...input} />
    </label>
  );
}

export function SelectField({ label, ...select }: { label: string } & ComponentProps<'select'>): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <select {...select} />
    </label>
  );
}

export function Check({ children, ...input }: ComponentProps<'input'>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      {children}
    </label>
  );
}

export function NewPassphraseFields(): ReactNode {
  return (
    <>
      <Field label="Passphrase" name="passphrase" type="password" />
      <Field label="Passphrase again" name="again" type="password" />
    </>
  );
}

export function textIn(form: FormData, name: string): string {
  return String(form.get(name) ?? '');
}

export function newPassphraseIn(form: FormData): string {
  if (form.get('passphrase') !== form.get('again')) throw new Error('The two passphrases differ.');
  return textIn(form, 'passphrase');
}
