import { useEffect, useState } from 'react';
import type { Failure } from '../../../../../core/errors.ts';
import type { Aim } from '../../../../../core/face/aim.ts';
import { markOf } from '../../../../../core/face/receipt.ts';
import { NOTHING_HELD } from '../../../../../core/face/reply.ts';
import { REPLY_SECONDS, Responder } from '../../../../../core/face/responder.ts';
import { toFailure } from '../../../../../core/failures.ts';
import { drawSmallest, type Modules } from '../../../../../core/qr/draw.ts';
import type { Answer } from '../../../../../core/station/face/answering.ts';
import { call } from '../../../client.ts';

export interface ResponderState {
  code: Modules;
  place: number;
  answer: Answer | null;
  parcelId: string | null;
  ownAim: Aim | null;
  sendersAim: Aim | null;
  /** The sender has confirmed that it read the receipt. */
  isOver: boolean;
}

/** Makes a new reply code several times a second. Pass each camera reading to the responder. */
export function useResponder(): [Responder, ResponderState | null, failure: Failure | null] {
  const [responder] = useState(() => new Responder());
  const [state, setState] = useState<ResponderState | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  useEffect(() => {
    let isAsking = false;
    async function respond(): Promise<void> {
      const { beacon } = responder;
      const answer =
        beacon && (await call('face.answer', { parcelId: beacon.parcelId, sending: beacon.sending }));
      // If the sender began a new sending during the request, the answer is about the old one and must be dropped.
      if (beacon?.sending !== responder.beacon?.sending) return;
      const reply = responder.nextReply(answer ?? NOTHING_HELD);
      setState({
        code: drawSmallest(answer?.receipt ?? reply, 'L'),
        place: responder.place,
        answer,
        parcelId: beacon?.parcelId ?? null,
        ownAim: responder.view?.aim ?? null,
        sendersAim: responder.sendersAim,
        isOver: Boolean(answer?.receipt && beacon?.isOver && beacon.heard === markOf(answer.receipt)),
      });
    }
    const timer = setInterval(() => {
      if (isAsking) return;
      isAsking = true;
      respond()
        .then(() => setFailure(null))
        .catch((error) => setFailure(toFailure(error)))
        .finally(() => {
          isAsking = false;
        });
    }, 1000 * REPLY_SECONDS);
    return () => clearInterval(timer);
  }, [responder]);
  return [responder, state, failure];
}
