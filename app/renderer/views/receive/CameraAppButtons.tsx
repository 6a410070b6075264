import { Camera, type LucideIcon, Video } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { Button } from '../../shared/components/Button.tsx';
import { type FileSelection, selectFromInput } from '../../shared/file-selection.ts';

function CaptureButton({
  icon,
  accept,
  onSelect,
  children,
}: {
  icon: LucideIcon;
  accept: string;
  onSelect(selection: FileSelection): void;
  children: ReactNode;
}): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button kind="primary" icon={icon} onClick={() => input.current?.click()}>
        {children}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        capture="environment"
        onChange={({ target }) => selectFromInput(target, onSelect)}
      />
    </>
  );
}

/** A phone's browser gives no camera to a page opened from a file, but will open the camera app for it. */
export function CameraAppButtons({ onSelect }: { onSelect(selection: FileSelection): void }): ReactNode {
  return (
    <div className="card stack">
      <p>
        A phone’s browser gives no live camera to a page that was opened from a file. Film the codes instead,
        or photograph each printed page. For the live camera, install Aldis from its web address.
      </p>
      <div className="row">
        <CaptureButton icon={Video} accept="video/*" onSelect={onSelect}>
          Record a video
        </CaptureButton>
        <CaptureButton icon={Camera} accept="image/*" onSelect={onSelect}>
          Take a photo
        </CaptureButton>
      </div>
    </div>
  );
}
