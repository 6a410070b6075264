import { type ComponentProps, type ReactNode, useState } from 'react';
import { Button } from './Button.tsx';

type FieldProps = { label: string } & ComponentProps<'input'>;

function PlainField({ label, ...input }: FieldProps): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <input required autoComplete="off" spellCheck={false} {...input} />
    </label>
  );
}

function SecretField(props: FieldProps): ReactNode {
  const [isShown, setShown] = useState(false);
  return (
    <div className="secret">
      <PlainField {...props} type={isShown ? 'text' : 'password'} autoCapitalize="none" />
      <Button kind="quiet" onClick={() => setShown(!isShown)}>
        {isShown ? 'Hide' : 'Show'}
      </Button>
    </div>
  );
}

export function Field(props: FieldProps): ReactNode {
  return props.type === 'password' ? <SecretField {...props} /> : <PlainField {...props} />;
}

export function SelectField({ label, ...select }: { label: string } & ComponentProps<'select'>): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <select {...select} />
    </label>
  );
}

export function Checkbox({ children, ...input }: ComponentProps<'input'>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      {children}
    </label>
  );
}

export function formText(form: FormData, name: string): string {
  return String(form.get(name) ?? '');
}
