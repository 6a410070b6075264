import { randomBytes } from 'node:crypto';
import type { SpooledParcel } from '../outbox/spool-task.ts';
import { TaskWorker } from '../workers/task-worker.ts';
import type { Handlers, Scope } from './handlers.ts';

const NOISE_BYTES = 80_000;
const LETTER =
  'This file was signed, shown as QR codes on a simulated screen, filmed by a simulated webcam, read, and verified.\n';

/** The sending half of the self-test. The page's real camera reader and the real inbox are the other. */
export function selfTestHandlers({ station: { outbox }, onClose }: Scope): Handlers<'selfTest'> {
  const camera = new TaskWorker();
  let sample: SpooledParcel | null = null;
  async function stop(): Promise<void> {
    if (sample) outbox.release(sample);
    sample = null;
    await camera.close();
  }
  onClose(stop);
  return {
    'selfTest.start': async () => {
      await stop();
      const sources = [
        { name: 'aldis-self-test.txt', bytes: Buffer.from(LETTER) },
        { name: 'aldis-self-test-noise.bin', bytes: randomBytes(NOISE_BYTES) },
      ];
      sample = await outbox.prepare({ sources });
      const { spool, summary } = sample;
      await camera.run('startFilming', { spool, load: summary });
      return summary.id;
    },
    'selfTest.frame': () => camera.run('nextCameraFrame', undefined),
    'selfTest.stop': stop,
  };
}
