import { ArchiveRestore, Download, Lock, LockOpen, Pencil, ShieldPlus } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { drawText } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';
import { escapeInvisible } from '../../../core/text.ts';
import { useApp } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { CopyButton } from '../components/CopyButton.tsx';
import { Fingerprint } from '../components/Fingerprint.tsx';
import { Notice } from '../components/Notice.tsx';
import { unlockKey } from './key-dialogs.tsx';
import * as actions from './own-key-actions.tsx';

const MODULE_CSS_PIXELS = 4;

function KeyCode({ card }: { card: string }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const { data, width } = withQuietZone(drawText(card, 'L'));
    const pixels = Uint8ClampedArray.from({ length: 4 * data.length }, (_, i) =>
      i % 4 === 3 ? 255 : data[i >> 2],
    );
    Object.assign(element, { width, height: width });
    element.style.width = `${(width * Math.round(MODULE_CSS_PIXELS * devicePixelRatio)) / devicePixelRatio}px`;
    element.getContext('2d')?.putImageData(new ImageData(pixels, width), 0, 0);
  }, [card]);
  return <canvas ref={canvas} className="key-code" role="img" aria-label="Your public key as a QR code" />;
}

export function OwnKeyCard(): ReactNode {
  const { name, fingerprint, card, hasPassphrase, isLocked } = useApp((state) => state.keys.own);
  const [outcome, setOutcome] = useState<string | null>(null);
  const doing = (action: () => Promise<string | null>) => async (): Promise<void> =>
    setOutcome(await action());
  return (
    <div className="card stack">
      <div className="row top">
        <div className="grow stack">
          <div className="row">
            <h2>You: {escapeInvisible(name)}</h2>
            <Button kind="quiet" icon={Pencil} onClick={() => actions.rename(name)}>
              Rename
            </Button>
          </div>
          <Fingerprint value={fingerprint} isLarge />
          <p className="muted">
            To pair, show this code to the other computer’s camera, or hand over the key as text or a file.
            Then compare the fingerprint aloud.
          </p>
          <div className="row">
            <CopyButton text={card} label="Copy public key" />
            <Button icon={Download} onClick={doing(actions.exportPublicKey)}>
              Save public key
            </Button>
          </div>
          <hr />
          <p className="muted">
            {hasPassphrase
              ? `Your private key has a passphrase, and is ${isLocked ? 'locked' : 'unlocked until you quit'}.`
              : 'Your private key has no passphrase. Only your user account can read it.'}
          </p>
          <div className="row">
            {isLocked && (
              <Button icon={LockOpen} onClick={unlockKey}>
                Unlock
              </Button>
            )}
            <Button icon={Lock} onClick={doing(actions.setPassphrase)}>
              {hasPassphrase ? 'Change passphrase' : 'Set a passphrase'}
            </Button>
            {hasPassphrase && <Button onClick={doing(actions.removePassphrase)}>Remove passphrase</Button>}
            <Button icon={ShieldPlus} onClick={doing(actions.backUp)}>
              Back up
            </Button>
            <Button icon={ArchiveRestore} onClick={doing(actions.restore)}>
              Restore
            </Button>
          </div>
        </div>
        <KeyCode card={card} />
      </div>
      {outcome && (
        <Notice tone="good" onDismiss={() => setOutcome(null)}>
          {escapeInvisible(outcome)}
        </Notice>
      )}
    </div>
  );
}
