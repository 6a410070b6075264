import { File, Folder, MessageSquareText, Pencil, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { MESSAGE_NAME } from '../../../../core/parcel/entry.ts';
import type { ParcelSummary } from '../../../../core/station/model.ts';
import { escapeInvisible, formatBytes, plural } from '../../../../core/text.ts';
import { IconButton } from '../../shared/components/Button.tsx';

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

export function ItemList({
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
