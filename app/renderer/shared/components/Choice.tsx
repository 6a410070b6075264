import type { LucideIcon } from 'lucide-react';
import { type ReactNode, useId } from 'react';

interface ChoiceProps<Value extends string> {
  label: string;
  value: Value;
  options: readonly { value: Value; label: string; icon?: LucideIcon }[];
  onChange(value: NoInfer<Value>): void;
}

/** A choice between a few options, side by side. The options are radio buttons, so the arrow keys work. */
export function Choice<Value extends string>({
  label,
  value,
  options,
  onChange,
}: ChoiceProps<Value>): ReactNode {
  const name = useId();
  return (
    <div className="choice" role="radiogroup" aria-label={label}>
      {options.map(({ icon: Icon, ...option }) => (
        <label key={option.value}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          {Icon && <Icon size={16} />}
          {option.label}
        </label>
      ))}
    </div>
  );
}

interface OptionListProps<Value> {
  label: string;
  value: Value;
  options: readonly { value: Value; title: string; about?: string; aside?: string }[];
  onChange(value: Value): void;
}

/** A vertical list of radio buttons, for options that each need a description. */
export function OptionList<Value extends string | number>({
  label,
  value,
  options,
  onChange,
}: OptionListProps<Value>): ReactNode {
  const name = useId();
  return (
    <fieldset className="options">
      <legend>{label}</legend>
      {options.map(({ title, about, aside, ...option }) => (
        <label key={option.value}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          <span className="grow">
            {title} {about && <span className="muted about">{about}</span>}
          </span>
          {aside && <span className="job aside">{aside}</span>}
        </label>
      ))}
    </fieldset>
  );
}
