import type { ReactNode } from 'react';
import type { VerifiedReceipt } from '../../../../../core/station/face/receipt-collector.ts';
import { Fingerprint } from '../../../shared/components/Fingerprint.tsx';
import { Notice } from '../../../shared/components/Notice.tsx';
import { nameOfSender } from '../../../shared/identity/SenderBadge.tsx';

export function ReceiptNotice({
  received: { by },
  isEncrypted,
}: {
  received: VerifiedReceipt;
  isEncrypted: boolean;
}): ReactNode {
  const isUnknown = by.trust === 'unknown';
  return (
    <Notice tone={isUnknown ? 'warn' : 'good'}>
      <div className="stack tight">
        <strong>Received by {by.trust === 'contact' ? by.name : nameOfSender(by)}</strong>
        {isUnknown && <Fingerprint value={by.fingerprint} />}
        <span>
          That key has signed that all of it arrived intact. It may not have been{' '}
          {isEncrypted ? 'opened' : 'saved'} yet.
          {isUnknown && ' Anyone who saw the codes could sign that, so compare the fingerprint.'}
        </span>
      </div>
    </Notice>
  );
}
