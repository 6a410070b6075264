import { type FormEvent, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { create } from 'zustand';
import { type Failure, hasCode } from '../../../../core/errors.ts';
import { useFailure } from '../use-failure.ts';
import { Button } from './Button.tsx';
import { ErrorBoundary } from './ErrorBoundary.tsx';
import { FailureNotice } from './FailureNotice.tsx';

const useDialogs = create<{ open: { key: string; node: ReactNode }[] }>()(() => ({ open: [] }));

/** Shows a dialog until it calls `close`. Null means that the user backed out. */
export function showDialog<T>(render: (close: (answer: T | null) => void) => ReactNode): Promise<T | null> {
  const key = crypto.randomUUID();
  const opener = document.activeElement;
  return new Promise((resolve) => {
    function close(answer: T | null): void {
      useDialogs.setState(({ open }) => ({ open: open.filter((dialog) => dialog.key !== key) }));
      setTimeout(() => opener instanceof HTMLElement && opener.focus());
      resolve(answer);
    }
    const fallback = (failure: Failure): ReactNode => (
      <Dialog title="This cannot be shown" onCancel={() => close(null)}>
        <FailureNotice failure={failure} />
      </Dialog>
    );
    const node = (
      <ErrorBoundary key={key} fallback={fallback}>
        {render(close)}
      </ErrorBoundary>
    );
    useDialogs.setState(({ open }) => ({ open: [...open, { key, node }] }));
  });
}

export function Dialogs(): ReactNode {
  return useDialogs((state) => state.open).map(({ node }) => node);
}

interface DialogProps {
  title: string;
  /** The label of the button that submits. Without one, the dialog can only be closed. */
  action?: string;
  isDangerous?: boolean;
  /** If the handler fails, the dialog stays open and shows why. After a cancellation it stays open with no message. */
  onSubmit?(form: FormData): unknown;
  onCancel(): void;
  children: ReactNode;
}

export function Dialog({ title, action, isDangerous, onSubmit, onCancel, children }: DialogProps): ReactNode {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [failure, fail, clearFailure] = useFailure();
  const [isWorking, setWorking] = useState(false);
  useEffect(() => element.current?.showModal(), []);

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    clearFailure();
    setWorking(true);
    try {
      await onSubmit?.(new FormData(event.currentTarget));
    } catch (error) {
      if (!hasCode(error, 'cancelled')) fail(error);
    }
    setWorking(false);
  }

  return (
    <dialog ref={element} aria-labelledby={titleId} onClose={onCancel}>
      <form className="stack" onSubmit={submit}>
        <h2 id={titleId}>{title}</h2>
        {children}
        <FailureNotice failure={failure} />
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

type FormDialogProps = Omit<DialogProps, 'onCancel' | 'children'>;

/** Shows a dialog with one action. Resolves to what `onSubmit` returns, or to null if the user backs out. */
export function askWithForm<T>(
  { onSubmit, ...props }: Omit<FormDialogProps, 'onSubmit'> & { onSubmit(form: FormData): T | Promise<T> },
  content: ReactNode,
): Promise<T | null> {
  return showDialog<T>((close) => (
    <Dialog {...props} onCancel={() => close(null)} onSubmit={async (form) => close(await onSubmit(form))}>
      {content}
    </Dialog>
  ));
}

/** Like `askWithForm`, but resolves to true once any `onSubmit` has succeeded, or to false if the user backs out. */
export async function confirmAction(props: FormDialogProps, content: ReactNode): Promise<boolean> {
  async function onSubmit(form: FormData): Promise<true> {
    await props.onSubmit?.(form);
    return true;
  }
  return (await askWithForm({ ...props, onSubmit }, content)) !== null;
}
