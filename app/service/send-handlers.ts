import { utf8 } from '../../core/bytes.ts';
import { throwIfCancelled } from '../../core/errors.ts';
import { MESSAGE_NAME } from '../../core/parcel/entry.ts';
import type { SendRequest } from '../../core/station/outbox/outbox.ts';
import { sendRequests } from '../contract/send.ts';
import type { Served } from './scope.ts';
import { serving } from './scope.ts';

export const sendSubject: Served = serving(
  sendRequests,
  ({ station: { outbox, keyring }, files, draft, uploads, onClose }) => {
    onClose(() => uploads.clear());
    return {
      'upload.write': (part) => uploads.write(part),
      'upload.paths': ({ batch }) => uploads.pathsOf(batch),
      'upload.discard': ({ batch }) => uploads.discard(batch),
      'send.prepare': async ({ source, encryption }, job) => {
        const request: SendRequest = {
          sources:
            'text' in source
              ? [{ name: MESSAGE_NAME, bytes: utf8(source.text) }]
              : source.paths.map((path) => uploads.sourceAt(path) ?? { path }),
          withheld: files.withheld,
          encryption:
            encryption && 'to' in encryption
              ? { recipients: await Promise.all(encryption.to.map((to) => keyring.recipientFor(to))) }
              : (encryption ?? undefined),
        };
        const parcel = await outbox.prepare(request, job);
        if (job.signal?.aborted) await outbox.release(parcel);
        throwIfCancelled(job.signal);
        await draft.replace({ parcel, request });
        return parcel.summary;
      },
      'send.clear': () => draft.replace(null),
      'outbox.status': () => outbox.sealed(),
      'outbox.clear': () => outbox.clearSealed(),
    };
  },
);
