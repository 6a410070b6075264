import { File, Folder, Link } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ParcelContents } from '../../../../core/station/model.ts';
import { escapeInvisible, formatBytes, plural } from '../../../../core/text.ts';

const ICONS = { file: File, directory: Folder, symlink: Link, other: File };

export function ContentsList({
  contents: { entries, entryCount, contentBytes, message },
}: {
  contents: ParcelContents;
}): ReactNode {
  if (message !== null) {
    // Line ends and tabs are the text's own; any other hidden character is spelt out.
    const visible = message.replace(/[^\r\n\t]+/g, escapeInvisible);
    return (
      <textarea
        className="message"
        aria-label="Received text"
        readOnly
        rows={Math.min(message.split('\n').length + 2, 10)}
        value={visible}
      />
    );
  }
  return (
    <div className="stack tight">
      <span className="muted">
        {plural(entryCount, 'item')}, {formatBytes(contentBytes)}
      </span>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a list that scrolls has to be reachable by keyboard */}
      <ul className="files" aria-label="Received files" tabIndex={0}>
        {entries.map(({ path, type, size }, i) => {
          const Icon = ICONS[type];
          return (
            <li key={i}>
              <Icon size={15} />
              <bdi className="grow">{escapeInvisible(path)}</bdi>
              {type === 'file' && <span className="muted">{formatBytes(size)}</span>}
            </li>
          );
        })}
        {entryCount > entries.length && (
          <li className="muted">and {plural(entryCount - entries.length, 'more item')}</li>
        )}
      </ul>
    </div>
  );
}
