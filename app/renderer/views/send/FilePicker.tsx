import { HardDrive, Plus, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../shared/components/Button.tsx';
import { DropZone } from '../../shared/components/DropZone.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { isTouchScreen, portablePage } from '../../shared/environment.ts';
import { type FileSelection, selectionOfPaths } from '../../shared/file-selection.ts';

interface FilePickerProps {
  /** Whether the picker adds to an existing list, and so is drawn small. */
  isAdding?: boolean;
  onFiles(selection: FileSelection): void;
  children?: ReactNode;
}

export function FilePicker({ isAdding, onFiles, children }: FilePickerProps): ReactNode {
  async function browse(): Promise<void> {
    const paths = await choosePaths('files', 'Choose a file or folder to send');
    if (paths.length > 0) onFiles(selectionOfPaths(paths));
  }
  const titles = isAdding
    ? ['Add more', 'Drop more here to add them']
    : ['Send files', 'Drop files or folders here'];
  return (
    <DropZone
      icon={isAdding ? Plus : Upload}
      isCompact={isAdding}
      title={titles[isTouchScreen ? 0 : 1]}
      hint={isAdding ? '' : 'They are signed with your key, and checked before the other side saves them.'}
      onSelect={onFiles}
    >
      {!window.aldis && !portablePage && (
        <Button
          kind="quiet"
          icon={HardDrive}
          onClick={browse}
          title="Keeps permissions, links and empty folders, which a browser leaves out, and makes no copy"
        >
          Pick by path
        </Button>
      )}
      {children}
    </DropZone>
  );
}
