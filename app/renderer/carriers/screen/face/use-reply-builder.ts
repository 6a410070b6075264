import { useEffect, useState } from 'react';
import type { Failure } from '../../../../../core/errors.ts';
import type { Aim } from '../../../../../core/face/aim.ts';
import { receiptTag } from '../../../../../core/face/receipt.ts';
import { NO_PROGRESS } from '../../../../../core/face/reply.ts';
import { REPLY_SECONDS, ReplyBuilder } from '../../../../../core/face/reply-builder.ts';
import { drawSmallest, type Modules } from '../../../../../core/qr/draw.ts';
import type { ReceiveStatus } from '../../../../../core/station/face/status-reporter.ts';
import { call } from '../../../client.ts';
import { useFailure } from '../../../shared/use-failure.ts';

interface ReplyState {
  code: Modules;
  place: number;
  answer: ReceiveStatus | null;
  parcelId: string | null;
  ownAim: Aim | null;
  sendersAim: Aim | null;
  /** The sender has confirmed that it read the receipt. */
  isOver: boolean;
}

/** Makes a new reply code several times a second. Pass each camera reading to the returned builder's `observe`. */
export function useReplyBuilder(): [ReplyBuilder, ReplyState | null, failure: Failure | null] {
  const [replyBuilder] = useState(() => new ReplyBuilder());
  const [state, setState] = useState<ReplyState | null>(null);
  const [failure, fail, clearFailure] = useFailure();
  useEffect(() => {
    let isAsking = false;
    async function respond(): Promise<void> {
      const { beacon } = replyBuilder;
      const answer =
        beacon && (await call('face.answer', { parcelId: beacon.parcelId, sending: beacon.sending }));
      // If the sender restarted during the request, the answer is about its earlier send and must be dropped.
      if (beacon?.sending !== replyBuilder.beacon?.sending) return;
      const reply = replyBuilder.nextReply(answer ?? NO_PROGRESS);
      setState({
        code: drawSmallest(answer?.receipt ?? reply, 'L'),
        place: replyBuilder.place,
        answer,
        parcelId: beacon?.parcelId ?? null,
        ownAim: replyBuilder.report?.aim ?? null,
        sendersAim: replyBuilder.sendersAim,
        isOver: Boolean(
          answer?.receipt && beacon?.isOver && beacon.acknowledged === receiptTag(answer.receipt),
        ),
      });
    }
    const timer = setInterval(() => {
      if (isAsking) return;
      isAsking = true;
      respond()
        .then(clearFailure)
        .catch(fail)
        .finally(() => {
          isAsking = false;
        });
    }, 1000 * REPLY_SECONDS);
    return () => clearInterval(timer);
  }, [replyBuilder, fail, clearFailure]);
  return [replyBuilder, state, failure];
}
