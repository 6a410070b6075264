import { utf8 } from '../../core/bytes.ts';
import { throwIfCancelled } from '../../core/errors.ts';
import type { Encryption } from '../../core/parcel/encryption.ts';
import { MESSAGE_NAME } from '../../core/parcel/entry.ts';
import type { Keyring } from '../../core/station/keys/keyring.ts';
import type { SendRequest } from '../../core/station/outbox/outbox.ts';
import { type EncryptionChoice, sendRequests } from '../contract/send.ts';
import { defineHandlers, type HandlerGroup } from './scope.ts';

export async function encryptionFor(
  keyring: Keyring,
  choice: EncryptionChoice,
): Promise<Encryption | undefined> {
  return choice && 'to' in choice
    ? { recipients: await Promise.all(choice.to.map((to) => keyring.recipientFor(to))) }
    : (choice ?? undefined);
}

export const sendHandlers: HandlerGroup = defineHandlers(
  sendRequests,
  ({ station: { outbox, keyring }, files, draft, uploads, onClose }) => {
    onClose(() => uploads.clear());
    return {
      'upload.write': (part) => uploads.write(part),
      'upload.paths': ({ batch }) => uploads.pathsOf(batch),
      'upload.discard': ({ batch }) => uploads.discard(batch),
      'send.prepare': async ({ source, encryption }, job) => {
        const request: SendRequest = {
          sources: [
            ...(source.paths ?? []).map((path) => uploads.sourceAt(path) ?? { path }),
            ...(source.text === undefined ? [] : [{ name: MESSAGE_NAME, bytes: utf8(source.text) }]),
          ],
          withheld: files.withheld,
          encryption: await encryptionFor(keyring, encryption),
        };
        const parcel = await outbox.prepare(request, job);
        if (job.signal?.aborted) await outbox.release(parcel);
        throwIfCancelled(job.signal);
        await draft.replace({ parcel, request });
        return parcel.summary;
      },
      'send.clear': () => draft.replace(null),
      'outbox.status': () => outbox.keptSize(),
      'outbox.clear': () => outbox.clearKept(),
    };
  },
);
