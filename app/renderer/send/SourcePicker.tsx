import { HardDrive, Plus, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../components/Button.tsx';
import { DropZone } from '../components/DropZone.tsx';
import { choosePaths } from '../components/PathDialog.tsx';
import { isTouchScreen, page } from '../page/surroundings.ts';
import type { Offer } from '../picked-files.ts';
import { offerOfPaths } from '../picked-files.ts';

interface SourcePickerProps {
  /** It adds to a list that has something on it. */
  isAdding?: boolean;
  onFiles(offer: Offer): void;
  children?: ReactNode;
}

export function SourcePicker({ isAdding, onFiles, children }: SourcePickerProps): ReactNode {
  async function browse(): Promise<void> {
    const paths = await choosePaths('files', 'Choose a file or folder to send');
    if (paths.length > 0) onFiles(offerOfPaths(paths));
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
      onOffer={onFiles}
    >
      {!window.aldis && !page && (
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
