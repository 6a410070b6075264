import { FolderOpen, type LucideIcon, Paperclip } from 'lucide-react';
import { type DragEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { isTouchScreen } from '../environment.ts';
import {
  type FileSelection,
  selectFromInput,
  selectionOfDataTransfer,
  selectionOfPaths,
} from '../file-selection.ts';
import { Button } from './Button.tsx';
import { choosePaths } from './PathDialog.tsx';

interface DropZoneProps {
  icon: LucideIcon;
  title: string;
  hint: string;
  isCompact?: boolean;
  filesOnly?: boolean;
  onSelect(selection: FileSelection): void;
  children?: ReactNode;
}

/** Takes files by drop, by paste while it is in view, or through the system's dialogs. */
export function DropZone({
  icon: Icon,
  title,
  hint,
  isCompact,
  filesOnly,
  onSelect,
  children,
}: DropZoneProps): ReactNode {
  const zone = useRef<HTMLElement>(null);
  const inputs = { files: useRef<HTMLInputElement>(null), folder: useRef<HTMLInputElement>(null) };
  const [isOver, setOver] = useState(false);

  useEffect(() => {
    function paste(event: ClipboardEvent): void {
      if (!zone.current?.checkVisibility() || !event.clipboardData?.files.length) return;
      event.preventDefault();
      onSelect(selectionOfDataTransfer(event.clipboardData));
    }
    document.addEventListener('paste', paste);
    return () => document.removeEventListener('paste', paste);
  }, [onSelect]);

  function drop(event: DragEvent): void {
    setOver(false);
    if (event.dataTransfer.files.length > 0) onSelect(selectionOfDataTransfer(event.dataTransfer));
  }

  async function choose(mode: 'files' | 'folder'): Promise<void> {
    if (!window.aldis) return inputs[mode].current?.click();
    const paths = await choosePaths(mode, title);
    if (paths.length > 0) onSelect(selectionOfPaths(paths));
  }

  return (
    <section
      ref={zone}
      aria-label={title}
      className={`dropzone ${isCompact ? 'compact' : ''} ${isOver ? 'over' : ''}`}
      onDragOver={() => setOver(true)}
      onDragLeave={() => setOver(false)}
      onDrop={drop}
    >
      <Icon size={isCompact ? 24 : 36} strokeWidth={1.5} />
      <div className="words">
        <strong>{title}</strong>
        <span className="muted">{hint}</span>
      </div>
      <div className="row">
        <Button icon={Paperclip} onClick={() => choose('files')}>
          Choose files
        </Button>
        {!filesOnly && !isTouchScreen && (
          <Button icon={FolderOpen} onClick={() => choose('folder')}>
            Choose a folder
          </Button>
        )}
        {children}
      </div>
      {(['files', 'folder'] as const).map((mode) => (
        <input
          key={mode}
          ref={inputs[mode]}
          type="file"
          multiple
          hidden
          {...(mode === 'folder' && { webkitdirectory: '' })}
          onChange={({ target }) => selectFromInput(target, onSelect)}
        />
      ))}
    </section>
  );
}
