import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { showAlert } from '../app-store.ts';

interface ButtonProps extends Omit<ComponentProps<'button'>, 'onClick'> {
  kind?: 'primary' | 'quiet' | 'danger' | 'link';
  icon?: LucideIcon;
  /** If the handler throws or rejects, the failure is shown at the top of the view. */
  onClick?: () => unknown;
}

export function Button({ kind, icon: Icon, onClick, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={kind === 'link' ? 'link' : `button ${kind ?? ''}`}
      onClick={() => void (async () => onClick?.())().catch(showAlert)}
      {...rest}
    >
      {Icon && <Icon size={16} />}
      {children}
    </button>
  );
}

/** A button that shows only its icon. `label` names it for screen readers. */
export function IconButton({ label, ...rest }: ButtonProps & { label: string }): ReactNode {
  return <Button kind="quiet" aria-label={label} {...rest} />;
}
