import { utf8 } from '../../../core/bytes.ts';
import { AldisError, throwIfCancelled } from '../../../core/errors.ts';
import { MESSAGE_NAME } from '../../../core/parcel/entry.ts';
import { layoutFor } from '../../../core/screen/layout.ts';
import type { SpooledParcel } from '../outbox/spool-task.ts';
import { TaskWorker } from '../workers/task-worker.ts';
import type { Handlers, Scope } from './handlers.ts';

export function sendHandlers({ station, onClose }: Scope): Handlers<'send' | 'screen' | 'outbox'> {
  const { outbox, keyring } = station;
  const fountain = new TaskWorker();
  let parcel: SpooledParcel | null = null;
  let fountainStarted: Promise<void> | null = null;

  function prepared(): SpooledParcel {
    if (!parcel) throw new AldisError('usage', 'Choose something to send first.');
    return parcel;
  }

  async function replace(next: SpooledParcel | null): Promise<void> {
    const previous = parcel;
    parcel = next;
    fountainStarted = null;
    await fountain.close();
    if (previous) outbox.release(previous);
  }

  onClose(() => replace(null));
  return {
    'send.prepare': async ({ source, encryption }, job) => {
      const next = await outbox.prepare(
        {
          sources:
            'text' in source
              ? [{ name: MESSAGE_NAME, bytes: utf8(source.text) }]
              : source.paths.map((path) => ({ path })),
          encryption:
            encryption && 'to' in encryption
              ? { recipients: encryption.to.map((to) => keyring.recipientFor(to)) }
              : (encryption ?? undefined),
        },
        job,
      );
      if (job.signal?.aborted) outbox.release(next);
      throwIfCancelled(job.signal);
      await replace(next);
      return next.summary;
    },
    'send.clear': () => replace(null),
    'screen.frames': async ({ speed, width, height, count }) => {
      const { spool, summary } = prepared();
      if (!fountainStarted) outbox.recordSent(prepared(), 'screen');
      fountainStarted ??= fountain.run('startFrames', spool);
      await fountainStarted;
      return fountain.run('nextFrames', { layout: layoutFor(speed, { width, height }, summary), count });
    },
    'outbox.status': () => outbox.sealed(),
    'outbox.clear': () => outbox.clearSealed(),
  };
}
