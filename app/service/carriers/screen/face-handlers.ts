import { AldisError } from '../../../../core/errors.ts';
import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { recipientsIn } from '../../../../core/parcel/encryption.ts';
import { Answering } from '../../../../core/station/face/answering.ts';
import { FaceSending } from '../../../../core/station/face/sending.ts';
import type { faceRequests } from '../../../contract/carriers/face.ts';
import type { Handlers, Scope } from '../../scope.ts';
import { senderPolicyOf } from '../../settings.ts';

export function faceHandlers({ station, draft, watch, onClose }: Scope): Handlers<typeof faceRequests> {
  let sending: FaceSending | null = null;
  let reporter: Answering | null = null;
  function stopReporter(): void {
    reporter?.stop();
    reporter = null;
  }
  onClose(stopReporter);
  draft.onReplace(() => {
    sending = null;
  });
  return {
    'face.startSending': ({ meantFor }) => {
      const { encryption } = draft.request;
      const recipients = recipientsIn(encryption);
      sending = new FaceSending(station, draft.parcel, meantFor ? [meantFor] : recipients.map(fingerprintOf));
      return sending.id;
    },
    'face.takeReceipt': ({ code }) => sending?.takeReceipt(code) ?? null,
    'face.startAnswering': async () => {
      await station.keyring.own.secret();
      const policy = await senderPolicyOf(station.storage);
      stopReporter();
      watch.echo.forget();
      reporter = new Answering(station, policy);
    },
    'face.answer': ({ parcelId, sending }) => {
      if (!reporter) throw new AldisError('usage', 'Face to face is not on.');
      return reporter.answer(parcelId, sending);
    },
    'face.stopAnswering': stopReporter,
  };
}
