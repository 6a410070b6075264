import { ShieldCheck, ShieldQuestionMark } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Sender } from '../../../../core/station/model.ts';
import { Button } from '../components/Button.tsx';
import { Fingerprint } from '../components/Fingerprint.tsx';
import { trustKey } from './key-dialogs.tsx';

export function nameOfSender(sender: Sender): string {
  if (sender.trust === 'unknown') return 'an unknown key';
  return sender.trust === 'self' ? 'your own key' : `your contact ${sender.name}`;
}

/**
 * Shows who signed. Until `isVerified`, only the manifest's signature has been checked, and the wording and
 * colour claim no more.
 */
export function SenderBadge({
  sender,
  isVerified,
  isEncrypted,
  isPlain,
}: {
  sender: Sender;
  isVerified: boolean;
  isEncrypted?: boolean;
  /** Drops the green, where the verdict is not the main result. An unknown key keeps its warning colour. */
  isPlain?: boolean;
}): ReactNode {
  const [showsFingerprint, setShowsFingerprint] = useState(false);
  const isKnown = sender.trust !== 'unknown';
  const Icon = isKnown ? ShieldCheck : ShieldQuestionMark;
  const verdict = isKnown
    ? `Verified: from ${nameOfSender(sender)}`
    : 'Verified intact, but from an unknown key';
  return (
    <div
      className={`notice badge ${isVerified ? (isKnown ? (isPlain ? 'info' : 'good') : 'warn') : 'info'}`}
      role="status"
    >
      <Icon size={24} />
      <div className="grow words">
        <strong>{isVerified ? verdict : `Signed by ${nameOfSender(sender)}`}</strong>
        {isEncrypted && <span>{isVerified ? 'It came encrypted.' : 'It is encrypted.'}</span>}
        {(!isKnown || showsFingerprint) && <Fingerprint value={sender.fingerprint} />}
      </div>
      {isKnown && (
        <Button
          kind="link"
          aria-expanded={showsFingerprint}
          onClick={() => setShowsFingerprint(!showsFingerprint)}
        >
          Fingerprint
        </Button>
      )}
      {!isKnown && (
        <Button onClick={() => trustKey({ key: sender.fingerprint, fingerprint: sender.fingerprint })}>
          Trust this key
        </Button>
      )}
    </div>
  );
}
