import { ArrowLeftRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { VerifiedReceipt } from '../../../../../core/station/face/receipt-collector.ts';
import { useApp } from '../../../shared/app-store.ts';
import { Button } from '../../../shared/components/Button.tsx';
import type { CarrierProps } from '../../carrier.ts';
import { ReceiptNotice } from './ReceiptNotice.tsx';
import { sendFaceToFace } from './SendStage.tsx';

export function FaceToFaceOption({ parcel }: CarrierProps): ReactNode {
  const contacts = useApp((state) => state.keys.contacts);
  const [meantFor, setMeantFor] = useState('');
  const [received, setReceived] = useState<VerifiedReceipt | null>(null);
  return (
    <>
      <hr />
      <div className="row">
        <Button
          icon={ArrowLeftRight}
          onClick={() => sendFaceToFace(parcel, meantFor || undefined).then(setReceived)}
        >
          Face to face
        </Button>
        <span className="grow muted">
          If both have a camera, the speed sets itself, and you get a signed receipt.
        </span>
        {contacts.length > 0 && (
          <select
            aria-label="Whose receipt to wait for"
            value={meantFor}
            onChange={(event) => setMeantFor(event.target.value)}
          >
            <option value="">Any recipient’s receipt</option>
            {contacts.map(({ fingerprint, name }) => (
              <option key={fingerprint} value={fingerprint}>
                Only {name}’s receipt
              </option>
            ))}
          </select>
        )}
      </div>
      {received && <ReceiptNotice received={received} isEncrypted={parcel.encrypted} />}
    </>
  );
}
