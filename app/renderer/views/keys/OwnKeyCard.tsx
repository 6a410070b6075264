import { ArchiveRestore, Download, Lock, LockOpen, Pencil, ShieldPlus } from 'lucide-react';
import { type ReactNode, useMemo, useState, useSyncExternalStore } from 'react';
import { drawText } from '../../../../core/qr/draw.ts';
import { escapeInvisible } from '../../../../core/text.ts';
import { useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { CodeImage } from '../../shared/components/CodeImage.tsx';
import { CopyButton } from '../../shared/components/CopyButton.tsx';
import { Fingerprint } from '../../shared/components/Fingerprint.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { unlockKey } from '../../shared/identity/key-dialogs.tsx';
import * as actions from './own-key-actions.tsx';

const CODE_CSS_PIXELS = { usual: 250, large: 460 };
const LARGE_WINDOW = matchMedia('(min-width: 1700px) and (min-height: 900px)');

function subscribeToWindowSize(onChange: () => void): () => void {
  LARGE_WINDOW.addEventListener('change', onChange);
  return () => LARGE_WINDOW.removeEventListener('change', onChange);
}

function whoCanRead(): string {
  if (!portablePage) return 'Only your user account can read it.';
  if (portablePage.persistence === 'memory') return 'It is in memory only.';
  return portablePage.isFromFile
    ? 'Browsers may give all pages that are opened from files one storage, so any other HTML file that you open here could take it. Set a passphrase.'
    : `Any other page on ${location.host} could take it. Set a passphrase.`;
}

export function OwnKeyCard(): ReactNode {
  const { name, fingerprint, card, hasPassphrase, isLocked } = useApp((state) => state.keys.own);
  const code = useMemo(() => drawText(card, 'L'), [card]);
  const [outcome, setOutcome] = useState<string | null>(null);
  const showingOutcome = (action: () => Promise<string | null>) => async (): Promise<void> =>
    setOutcome(await action());
  const isLarge = useSyncExternalStore(subscribeToWindowSize, () => LARGE_WINDOW.matches);
  return (
    <div className="card stack">
      <div className="row">
        <h2>You: {escapeInvisible(name)}</h2>
        <Button kind="quiet" icon={Pencil} onClick={() => actions.rename(name)}>
          Rename
        </Button>
      </div>
      <Fingerprint value={fingerprint} isLarge />
      <div className="row top own-key">
        <div className="grow stack">
          <p className="muted">
            To pair, show this code to the other computer’s camera, or hand over the key as text or a file.
            Then compare the fingerprint aloud.
          </p>
          <div className="row">
            <CopyButton text={card} label="Copy public key" />
            <Button icon={Download} onClick={showingOutcome(actions.exportPublicKey)}>
              Save public key
            </Button>
          </div>
        </div>
        <CodeImage
          code={code}
          side={CODE_CSS_PIXELS[isLarge ? 'large' : 'usual']}
          label="Your public key as a QR code"
        />
      </div>
      <hr />
      <p className="muted">
        {hasPassphrase
          ? `Your private key has a passphrase, and is ${isLocked ? 'locked' : 'unlocked until you quit'}.`
          : `Your private key has no passphrase. ${whoCanRead()}`}
      </p>
      <div className="row">
        {isLocked && (
          <Button icon={LockOpen} onClick={unlockKey}>
            Unlock
          </Button>
        )}
        <Button icon={Lock} onClick={showingOutcome(actions.setPassphrase)}>
          {hasPassphrase ? 'Change passphrase' : 'Set a passphrase'}
        </Button>
        {hasPassphrase && (
          <Button onClick={showingOutcome(actions.removePassphrase)}>Remove passphrase</Button>
        )}
        <Button icon={ShieldPlus} onClick={showingOutcome(actions.backUp)}>
          Back up
        </Button>
        <Button icon={ArchiveRestore} onClick={showingOutcome(actions.restoreBackup)}>
          Restore
        </Button>
      </div>
      {outcome && (
        <Notice tone="good" onDismiss={() => setOutcome(null)}>
          {escapeInvisible(outcome)}
        </Notice>
      )}
    </div>
  );
}
