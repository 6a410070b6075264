import { type ReactNode, useEffect, useState } from 'react';
import { recordIfBug } from '../../../../core/failures.ts';
import { quote } from '../../../../core/text.ts';
import type { Result } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { trustKey } from '../../shared/identity/key-dialogs.tsx';

/** Offers to pair when the Receive view is shown a public key, which is a natural thing for a user to try. */
export function PairingPrompt({ text }: { text: string }): ReactNode {
  const { own, contacts } = useApp((state) => state.keys);
  const [card, setCard] = useState<Result<'keys.readCard'>>();
  useEffect(() => {
    void call('keys.readCard', { text }).catch(recordIfBug).then(setCard);
  }, [text]);
  if (!card) return null;
  const contact = contacts.find(({ fingerprint }) => fingerprint === card.fingerprint);
  if (card.fingerprint === own.fingerprint)
    return (
      <Notice tone="info" isResult>
        That is this computer’s own key. To pair, show it to the other computer.
      </Notice>
    );
  if (contact?.canEncrypt)
    return (
      <Notice tone="good" isResult>
        That is the key of your contact {contact.name}.
      </Notice>
    );
  return (
    <Notice tone="info" isResult>
      <div className="row">
        <span className="grow">
          That is a public key, which calls itself {quote(card.claimedName)}. Pair with it, and you will see
          what comes from it.
        </span>
        <Button kind="primary" onClick={() => trustKey({ ...card, suggestion: contact?.name })}>
          Pair
        </Button>
      </div>
    </Notice>
  );
}
