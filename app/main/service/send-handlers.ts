import { utf8 } from '../../../core/bytes.ts';
import { throwIfCancelled } from '../../../core/errors.ts';
import { MESSAGE_NAME } from '../../../core/parcel/entry.ts';
import type { SendRequest } from '../outbox/outbox.ts';
import type { Handlers, Scope } from './handlers.ts';

export function sendHandlers({
  station: { outbox, keyring },
  draft,
  uploads,
}: Scope): Handlers<'send' | 'outbox'> {
  return {
    'send.prepare': async ({ source, encryption }, job) => {
      const request: SendRequest = {
        sources:
          'text' in source
            ? [{ name: MESSAGE_NAME, bytes: utf8(source.text) }]
            : source.paths.map((path) => uploads.sourceAt(path) ?? { path }),
        withheld: keyring.own.backupsWritten,
        encryption:
          encryption && 'to' in encryption
            ? { recipients: encryption.to.map((to) => keyring.recipientFor(to)) }
            : (encryption ?? undefined),
      };
      const parcel = await outbox.prepare(request, job);
      if (job.signal?.aborted) outbox.release(parcel);
      throwIfCancelled(job.signal);
      await draft.replace({ parcel, request });
      return parcel.summary;
    },
    'send.clear': () => draft.replace(null),
    'outbox.status': () => outbox.sealed(),
    'outbox.clear': () => outbox.clearSealed(),
  };
}
