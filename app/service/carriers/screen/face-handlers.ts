import { AldisError } from '../../../../core/errors.ts';
import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { recipientsIn } from '../../../../core/parcel/encryption.ts';
import { ReceiptCollector } from '../../../../core/station/face/receipt-collector.ts';
import { ReceiveStatusReporter } from '../../../../core/station/face/status-reporter.ts';
import type { faceRequests } from '../../../contract/carriers/face.ts';
import type { ConnectionScope, Handlers } from '../../scope.ts';
import { senderPolicyOf } from '../../settings.ts';

export function faceHandlers({
  station,
  draft,
  monitor,
  onClose,
}: ConnectionScope): Handlers<typeof faceRequests> {
  let receipts: ReceiptCollector | null = null;
  let reporter: ReceiveStatusReporter | null = null;
  function stopReporter(): void {
    reporter?.stop();
    reporter = null;
  }
  onClose(stopReporter);
  draft.onReplace(() => {
    receipts = null;
  });
  return {
    'face.startSending': ({ meantFor }) => {
      const { encryption } = draft.request;
      const recipients = recipientsIn(encryption);
      const fingerprints = meantFor ? [meantFor] : recipients.map(fingerprintOf);
      receipts = new ReceiptCollector(station, draft.parcel, fingerprints);
      return receipts.id;
    },
    'face.takeReceipt': ({ code }) => receipts?.takeReceipt(code) ?? null,
    'face.startAnswering': async () => {
      await station.keyring.own.secret();
      const policy = await senderPolicyOf(station.storage);
      stopReporter();
      monitor.finished.forget();
      reporter = new ReceiveStatusReporter(station, policy);
    },
    'face.answer': ({ parcelId, sending }) => {
      if (!reporter) throw new AldisError('usage', 'Face to face is not on.');
      return reporter.statusOf(parcelId, sending);
    },
    'face.stopAnswering': stopReporter,
  };
}
