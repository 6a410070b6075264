import { CircleCheck, Info, OctagonX, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { plural } from '../../../../core/text.ts';
import { useReveal } from '../focus.ts';

const ICONS = { info: Info, good: CircleCheck, warn: TriangleAlert, bad: OctagonX };
const NOTES_SHOWN_OPEN = 3;

export type Tone = keyof typeof ICONS;

export function Notice({
  tone,
  children,
  isResult = tone === 'bad',
  onDismiss,
}: {
  tone: Tone;
  children: ReactNode;
  /** Whether the notice is the result of a user's action, and so is scrolled into view. */
  isResult?: boolean;
  onDismiss?: () => void;
}): ReactNode {
  const Icon = ICONS[tone];
  const ref = useReveal<HTMLDivElement>(isResult);
  return (
    <div ref={ref} className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon size={18} />
      <div className="grow">{children}</div>
      {onDismiss && (
        <button type="button" className="dismiss" aria-label="Dismiss" onClick={onDismiss}>
          <X size={16} />
        </button>
      )}
    </div>
  );
}

export function NoteList({ notes, noun = 'note' }: { notes: string[]; noun?: string }): ReactNode {
  if (notes.length === 0) return null;
  return (
    <Notice tone="warn">
      <details open={notes.length <= NOTES_SHOWN_OPEN}>
        <summary>{plural(notes.length, noun)}</summary>
        <ul className="notes">
          {[...new Set(notes)].map((note) => (
            <li key={note}>{note}</li>
          ))}
        </ul>
      </details>
    </Notice>
  );
}
