import type { LumaImage } from '../../../../core/qr/image.ts';
import { ReaderPool, readerCount } from '../../../../core/screen/reader-pool.ts';
import type { Tasks } from '../../../../core/station/tasks.ts';
import { imageTasks } from '../../images/tasks.ts';

interface Readers {
  pool: ReaderPool<LumaImage>;
  close(): Promise<unknown>;
}

/** Starts a thread for each reader. `hasDecoder` leaves one core for ffmpeg. */
export function startReaders(tasks: Tasks, hasDecoder = true): Readers {
  const threads = Array.from({ length: readerCount(tasks.cores, hasDecoder) }, () => tasks.newThread());
  for (const thread of threads.slice(0, 2)) thread.warmUp(imageTasks.readFrame);
  return {
    pool: new ReaderPool(
      threads.map((thread) => ({
        get load(): number {
          return thread.load;
        },
        read: (image, assignment) => thread.run(imageTasks.readFrame, { image, assignment }),
      })),
    ),
    close: () => Promise.all(threads.map((thread) => thread.close())),
  };
}
