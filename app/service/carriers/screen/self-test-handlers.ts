import { randomBytes } from '@noble/hashes/utils.js';
import { concat, utf8 } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { keyOf } from '../../../../core/station/inbox/block-store.ts';
import { openSpool, type SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { screenRequests } from '../../../contract/carriers/screen.ts';
import type { ConnectionScope, Handlers } from '../../scope.ts';
import { screenTasks } from './tasks.ts';

/** Drawn in two halves, because getRandomValues gives at most 65,536 bytes a call. */
const NOISE_BYTES = 80_000;
const SAMPLE_TEXT =
  'This file was signed, shown as QR codes on a simulated screen, filmed by a simulated webcam, read, and verified.\n';

/** The sending half of the self-test. The receiving half is the window's real camera reader and the real inbox. */
export function selfTestHandlers({
  station,
  onClose,
}: ConnectionScope): Handlers<Omit<typeof screenRequests, 'screen.frames'>> {
  const { outbox, tasks, inbox, delivery, storage } = station;
  const cameraThread = tasks.newThread();
  let sample: SpooledParcel | null = null;
  async function stop(): Promise<void> {
    const previous = sample;
    sample = null;
    await cameraThread.close();
    if (!previous) return;
    const transfer = inbox.get(previous.summary.id);
    if (transfer) await inbox.remove(transfer);
    // Blocks that arrived before the sample's manifest belong to no transfer, so they are dropped by key.
    for (const block of await openSpool(storage, previous.spool)) inbox.collector.drop(keyOf(block));
    await outbox.release(previous);
  }
  onClose(stop);
  return {
    'selfTest.start': async () => {
      await stop();
      const sources = [
        { name: 'aldis-self-test.txt', bytes: utf8(SAMPLE_TEXT) },
        {
          name: 'aldis-self-test-noise.bin',
          bytes: concat([randomBytes(NOISE_BYTES / 2), randomBytes(NOISE_BYTES / 2)]),
        },
      ];
      sample = await outbox.prepare({ sources });
      const { spool, summary } = sample;
      await cameraThread.run(screenTasks.startFilming, { spool, load: summary });
      return summary.id;
    },
    'selfTest.frame': () => cameraThread.run(screenTasks.nextCameraFrame, undefined),
    'selfTest.verify': async (_, job) => {
      const transfer = sample && inbox.get(sample.summary.id);
      if (!transfer) throw new AldisError('incomplete', 'The sample has not arrived.');
      await delivery.examine(transfer, { ...job, policy: { fingerprint: transfer.fingerprint } });
    },
    'selfTest.stop': stop,
  };
}
