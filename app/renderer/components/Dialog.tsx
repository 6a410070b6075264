import { type FormEvent, Fragment, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { create } from 'zustand';
import { hasCode, messageOf } from '../../../core/errors.ts';
import { Button } from './Button.tsx';
import { Notice } from './Notice.tsx';

const useDialogs = create<{ open: { key: string; node: ReactNode }[] }>()(() => ({ open: [] }));

/** Shows a dialog until it calls `close`. Null means that the user backed out. */
export function ask<T>(render: (close: (answer: T | null) => void) => ReactNode): Promise<T | null> {
  const key = crypto.randomUUID();
  const opener = document.activeElement;
  return new Promise((resolve) => {
    const node = render((answer) => {
      useDialogs.setState(({ open }) => ({ open: open.filter((dialog) => dialog.key !== key) }));
      setTimeout(() => opener instanceof HTMLElement && opener.focus());
      resolve(answer);
    });
    useDialogs.setState(({ open }) => ({ open: [...open, { key, node }] }));
  });
}

export function Dialogs(): ReactNode {
  return useDialogs((state) => state.open).map(({ key, node }) => <Fragment key={key}>{node}</Fragment>);
}

interface DialogProps {
  title: string;
  /** The label of the button that submits. Without one, the dialog can only be closed. */
  action?: string;
  isDangerous?: boolean;
  /** If it fails, the dialog stays open and says why. If it is cancelled, it only stays open. */
  onSubmit?(form: FormData): unknown;
  onCancel(): void;
  children: ReactNode;
}

export function Dialog({ title, action, isDangerous, onSubmit, onCancel, children }: DialogProps): ReactNode {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [failure, setFailure] = useState<string | null>(null);
  const [isWorking, setWorking] = useState(false);
  useEffect(() => element.current?.showModal(), []);

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    setFailure(null);
    setWorking(true);
    try {
      await onSubmit?.(new FormData(event.currentTarget));
    } catch (error) {
      if (!hasCode(error, 'cancelled')) setFailure(messageOf(error));
    }
    setWorking(false);
  }

  return (
    <dialog ref={element} aria-labelledby={titleId} onClose={onCancel}>
      <form className="stack" onSubmit={submit}>
        <h2 id={titleId}>{title}</h2>
        {children}
        {failure && <Notice tone="bad">{failure}</Notice>}
        <div className="row end">
          <Button onClick={onCancel}>{action ? 'Cancel' : 'Close'}</Button>
          {action && (
            <Button type="submit" kind={isDangerous ? 'danger' : 'primary'} disabled={isWorking}>
              {isWorking ? 'Working…' : action}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}

/** A dialog that does its work on submitting, and resolves to whether it did. */
export async function askAndDo(
  props: Omit<DialogProps, 'onCancel' | 'children'>,
  content: ReactNode,
): Promise<boolean> {
  const answer = await ask<boolean>((close) => (
    <Dialog
      {...props}
      onCancel={() => close(null)}
      onSubmit={async (form) => {
        await props.onSubmit?.(form);
        close(true);
      }}
    >
      {content}
    </Dialog>
  ));
  return answer === true;
}
