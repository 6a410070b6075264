import { Camera, type LucideIcon, Video } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { Button } from '../components/Button.tsx';
import type { Offer } from '../picked-files.ts';
import { offerChosen } from '../picked-files.ts';

function CaptureButton({
  icon,
  accept,
  onOffer,
  children,
}: {
  icon: LucideIcon;
  accept: string;
  onOffer(offer: Offer): void;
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
        onChange={({ target }) => offerChosen(target, onOffer)}
      />
    </>
  );
}

/** A phone's browser gives no camera to a page opened from a file, but will open the camera app for it. */
export function CaptureInstead({ onOffer }: { onOffer(offer: Offer): void }): ReactNode {
  return (
    <div className="card stack">
      <p>
        A phone’s browser gives no live camera to a page that was opened from a file. Film the codes instead,
        or photograph each printed page. For the live camera, install Aldis from its web address.
      </p>
      <div className="row">
        <CaptureButton icon={Video} accept="video/*" onOffer={onOffer}>
          Record a video
        </CaptureButton>
        <CaptureButton icon={Camera} accept="image/*" onOffer={onOffer}>
          Take a photo
        </CaptureButton>
      </div>
    </div>
  );
}
