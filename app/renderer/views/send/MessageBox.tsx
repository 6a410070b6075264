import { ArrowRight } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { Button } from '../../shared/components/Button.tsx';
import { useSend } from './send-store.ts';

interface MessageBoxProps {
  label: string;
  action: string;
  onSubmit(text: string): void;
  /** Set for a box that the user opened. Such a box takes the focus, and Cancel or Esc closes it. */
  onCancel?(): void;
}

export function MessageBox({ label, action, onSubmit, onCancel }: MessageBoxProps): ReactNode {
  const takesFocus = onCancel !== undefined;
  const text = useSend((state) => state.typed);
  const box = useRef<HTMLTextAreaElement>(null);

  useEffect(() => {
    if (takesFocus) box.current?.focus();
    // Moving the focus makes text that is pasted anywhere in the view land in the box.
    function paste(event: ClipboardEvent): void {
      if (!(event.target instanceof HTMLInputElement) && box.current?.checkVisibility()) box.current.focus();
    }
    document.addEventListener('paste', paste);
    return () => document.removeEventListener('paste', paste);
  }, [takesFocus]);

  return (
    <>
      <label className="field">
        <span>{label}</span>
        <textarea
          ref={box}
          rows={4}
          spellCheck={false}
          value={text}
          onChange={({ target }) => useSend.setState({ typed: target.value })}
          onKeyDown={(event) => {
            if (event.key === 'Escape') onCancel?.();
            if (!isSendKey(event)) return;
            event.stopPropagation();
            if (text !== '') onSubmit(text);
          }}
        />
      </label>
      <div className="row end">
        {onCancel && (
          <Button kind="quiet" onClick={onCancel}>
            Cancel
          </Button>
        )}
        <Button
          kind="primary"
          icon={ArrowRight}
          disabled={text === ''}
          aria-keyshortcuts="Control+Enter"
          onClick={() => onSubmit(text)}
        >
          {action}
        </Button>
      </div>
    </>
  );
}

export function isSendKey(event: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>): boolean {
  return event.key === 'Enter' && (event.ctrlKey || event.metaKey);
}
