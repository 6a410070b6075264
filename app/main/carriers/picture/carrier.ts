import { IMAGE_FORMAT, type ImageKind } from '../../../service/carriers/picture/image-format.ts';
import { type InputReader, queuePages } from '../../../service/reading/input.ts';
import type { Carrier } from '../carrier.ts';
import { pictureTasks } from './tasks.ts';

const PICTURE_FILES: InputReader = {
  ...IMAGE_FORMAT,
  readsMemory: true,
  async *read(input, context) {
    const { pool, passphrase } = context;
    const file = { path: input.path, kind: input.kind as ImageKind, bytes: input.content.bytes };
    const pages = ['tiff', 'gif', 'webp'].includes(file.kind)
      ? await pool.run(pictureTasks.countPages, file)
      : 1;
    yield* queuePages(input, pages, context, (page) =>
      pool.run(pictureTasks.readPicture, { file, page, passphrase }),
    );
  },
};

export default {
  tasks: pictureTasks,
  inputs: [PICTURE_FILES],
  handlers: async () => (await import('./handlers.ts')).pictureHandlers,
  trials: async () => (await import('./trials.ts')).PICTURE_TRIALS,
} satisfies Carrier;
