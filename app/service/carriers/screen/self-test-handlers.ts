import { randomBytes } from '@noble/hashes/utils.js';
import { concat, utf8 } from '../../../../core/bytes.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { screenRequests } from '../../../contract/carriers/screen.ts';
import type { Handlers, Scope } from '../../scope.ts';
import { screenTasks } from './tasks.ts';

/** More than one draw of random bytes may give. */
const NOISE_BYTES = 80_000;
const LETTER =
  'This file was signed, shown as QR codes on a simulated screen, filmed by a simulated webcam, read, and verified.\n';

/** The sending half of the self-test. The page's real camera reader and the real inbox are the other. */
export function selfTestHandlers({
  station: { outbox, tasks },
  onClose,
}: Scope): Handlers<Omit<typeof screenRequests, 'screen.frames'>> {
  const camera = tasks.newThread();
  let sample: SpooledParcel | null = null;
  async function stop(): Promise<void> {
    const previous = sample;
    sample = null;
    await camera.close();
    if (previous) await outbox.release(previous);
  }
  onClose(stop);
  return {
    'selfTest.start': async () => {
      await stop();
      const sources = [
        { name: 'aldis-self-test.txt', bytes: utf8(LETTER) },
        {
          name: 'aldis-self-test-noise.bin',
          bytes: concat([randomBytes(NOISE_BYTES / 2), randomBytes(NOISE_BYTES / 2)]),
        },
      ];
      sample = await outbox.prepare({ sources });
      const { spool, summary } = sample;
      await camera.run(screenTasks.startFilming, { spool, load: summary });
      return summary.id;
    },
    'selfTest.frame': () => camera.run(screenTasks.nextCameraFrame, undefined),
    'selfTest.stop': stop,
  };
}
