import { File, Folder, MessageSquarePlus, MessageSquareText, Pencil, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { MESSAGE_NAME } from '../../../../core/parcel/entry.ts';
import type { ParcelSummary } from '../../../../core/station/model.ts';
import { escapeInvisible, formatBytes, plural } from '../../../../core/text.ts';
import { titleOfDraft } from '../../carriers/parcel-names.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { NoteList, Notice } from '../../shared/components/Notice.tsx';
import { useReveal } from '../../shared/focus.ts';
import { EncryptionPicker } from '../../shared/identity/EncryptionPicker.tsx';
import { FilePicker } from './FilePicker.tsx';
import { MessageBox } from './MessageBox.tsx';
import { type Draft, type PreparedDraft, useSend } from './send-store.ts';
import type { Packing } from './use-packing.tsx';

/** Compression is mentioned only if the packed size is below this fraction of the original. */
const NOTABLE_COMPRESSION = 0.9;

const ITEMS_SHOWN = 500;
const PREVIEW_LENGTH = 60;

interface ItemListProps {
  parcel: ParcelSummary;
  /** The typed message, if there is one. */
  text: string;
  disabled: boolean;
  onRemove(name: string): void;
  onRemoveText(): void;
  onEditText(): void;
}

function ItemList({
  parcel: { names, items },
  text,
  disabled,
  onRemove,
  onRemoveText,
  onEditText,
}: ItemListProps): ReactNode {
  return (
    <ul className="list items" aria-label="What is being sent">
      {names.slice(0, ITEMS_SHOWN).map((name, i) => {
        const { bytes, entries, isFolder } = items[i];
        const isText = text !== '' && name === MESSAGE_NAME;
        const Icon = isText ? MessageSquareText : isFolder ? Folder : File;
        const preview =
          text.slice(0, PREVIEW_LENGTH).replace(/\s+/g, ' ') + (text.length > PREVIEW_LENGTH ? '…' : '');
        return (
          <li key={name} className="row">
            <Icon size={18} />
            <bdi className="grow">{escapeInvisible(isText ? preview : name)}</bdi>
            <span className="muted">
              {isFolder && `${plural(entries - 1, 'item')} inside, `}
              {formatBytes(bytes)}
            </span>
            {isText && (
              <IconButton icon={Pencil} label="Edit the message" disabled={disabled} onClick={onEditText} />
            )}
            <IconButton
              icon={X}
              label={`Remove ${isText ? 'the message' : escapeInvisible(name)}`}
              disabled={disabled}
              onClick={isText ? onRemoveText : () => onRemove(name)}
            />
          </li>
        );
      })}
      {names.length > ITEMS_SHOWN && (
        <li className="muted">and {plural(names.length - ITEMS_SHOWN, 'more item')}</li>
      )}
    </ul>
  );
}

interface DraftCardProps {
  prepared: PreparedDraft;
  packing: Packing;
  isEditing: boolean;
  onEditing(isEditing: boolean): void;
  onChange(draft: Draft): void;
}

/** The list of what is to be sent, and its encryption. */
export function DraftCard({ prepared, packing, isEditing, onEditing, onChange }: DraftCardProps): ReactNode {
  const { draft, parcel } = prepared;
  const { job, withoutItem, clear } = packing;
  const { entryCount, contentBytes, packedBytes } = parcel;
  const card = useReveal<HTMLDivElement>(true, true);
  const hasTyped = useSend((state) => state.typed !== '');
  function edit(): void {
    if (draft.text !== '') useSend.setState({ typed: draft.text });
    onEditing(true);
  }
  function setText(text: string): void {
    onEditing(false);
    onChange({ ...draft, text });
  }
  return (
    <div ref={card} className="card stack">
      <div className="row draft-title">
        <div className="grow words">
          <h2>
            <bdi>{titleOfDraft(parcel)}</bdi>
          </h2>
          <span className="muted">
            {entryCount > 1 && `${plural(entryCount, 'item')} in all, `}
            {formatBytes(contentBytes)}
            {packedBytes < NOTABLE_COMPRESSION * contentBytes &&
              `, which shrinks to ${formatBytes(packedBytes)}`}{' '}
            · signed with your key
          </span>
        </div>
        <Button kind="quiet" icon={X} onClick={clear}>
          Send something else
        </Button>
      </div>
      <ItemList
        parcel={parcel}
        text={draft.text}
        disabled={job.progress !== null}
        onRemove={(name) => onChange(withoutItem(draft, name))}
        onRemoveText={() => setText('')}
        onEditText={edit}
      />
      {isEditing ? (
        <MessageBox
          label="Message"
          action="Use this text"
          onSubmit={setText}
          onCancel={() => onEditing(false)}
        />
      ) : (
        <FilePicker
          isAdding
          onFiles={(selection) =>
            onChange({ ...draft, batches: [...draft.batches, { selection, removed: [] }] })
          }
        >
          {draft.text === '' && (
            <Button kind="quiet" icon={MessageSquarePlus} onClick={edit}>
              {hasTyped ? 'Add the message that you typed' : 'Add a message'}
            </Button>
          )}
        </FilePicker>
      )}
      <EncryptionPicker
        value={draft.encryption}
        onChange={(encryption) => onChange({ ...draft, encryption })}
      />
      {parcel.resumed && (
        <Notice tone="info">
          You encrypted the same files before. That copy is used again, so the receiver keeps its progress.
        </Notice>
      )}
      <NoteList notes={parcel.notes} />
      <JobStatus job={job} />
    </div>
  );
}
