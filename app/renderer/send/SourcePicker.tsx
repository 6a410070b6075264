import { ArrowRight, HardDrive, Upload } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Button } from '../components/Button.tsx';
import { DropZone, type Offer, offerOfPaths } from '../components/DropZone.tsx';
import { choosePaths } from '../components/PathDialog.tsx';
import { isTouchScreen, page } from '../page/surroundings.ts';

interface SourcePickerProps {
  onFiles(offer: Offer): void;
  onText(text: string): void;
}

export function SourcePicker({ onFiles, onText }: SourcePickerProps): ReactNode {
  const [text, setText] = useState('');
  const box = useRef<HTMLTextAreaElement>(null);

  useEffect(() => {
    // Moving the focus makes text that is pasted anywhere in the view land in the box.
    function paste(event: ClipboardEvent): void {
      if (!(event.target instanceof HTMLInputElement) && box.current?.checkVisibility()) box.current.focus();
    }
    document.addEventListener('paste', paste);
    return () => document.removeEventListener('paste', paste);
  }, []);

  async function browse(): Promise<void> {
    const paths = await choosePaths('files', 'Choose a file or folder to send');
    if (paths.length > 0) onFiles(offerOfPaths(paths));
  }

  return (
    <>
      <DropZone
        icon={Upload}
        title={isTouchScreen ? 'Send files' : 'Drop files or folders here'}
        hint="They are signed with your key, and checked before the other side saves them."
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
      </DropZone>
      <div className="card stack">
        <label className="field">
          <span>Or type or paste a message</span>
          <textarea
            ref={box}
            rows={4}
            spellCheck={false}
            value={text}
            onChange={(event) => setText(event.target.value)}
          />
        </label>
        <div className="row end">
          <Button kind="primary" icon={ArrowRight} disabled={text === ''} onClick={() => onText(text)}>
            Send this text
          </Button>
        </div>
      </div>
    </>
  );
}
