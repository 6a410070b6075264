import { ArrowRight } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { Button } from '../../shared/components/Button.tsx';
import { useSend } from './send-store.ts';

interface MessageBoxProps {
  label: string;
  action: string;
  /** The user opened the box, so it takes the focus. */
  isAskedFor?: boolean;
  onSubmit(text: string): void;
  onEscape?(): void;
  children?: ReactNode;
}

export function MessageBox({
  label,
  action,
  isAskedFor,
  onSubmit,
  onEscape,
  children,
}: MessageBoxProps): ReactNode {
  const text = useSend((state) => state.typed);
  const box = useRef<HTMLTextAreaElement>(null);

  useEffect(() => {
    if (isAskedFor) box.current?.focus();
    // Moving the focus makes text that is pasted anywhere in the view land in the box.
    function paste(event: ClipboardEvent): void {
      if (!(event.target instanceof HTMLInputElement) && box.current?.checkVisibility()) box.current.focus();
    }
    document.addEventListener('paste', paste);
    return () => document.removeEventListener('paste', paste);
  }, [isAskedFor]);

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
            if (event.key === 'Escape') onEscape?.();
            if (!isSendKey(event)) return;
            event.stopPropagation();
            if (text !== '') onSubmit(text);
          }}
        />
      </label>
      <div className="row end">
        {children}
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

export function isSendKey({
  key,
  ctrlKey,
  metaKey,
}: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>): boolean {
  return key === 'Enter' && (ctrlKey || metaKey);
}
