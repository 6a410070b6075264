import { IMAGE_SIGNS, type ImageKind } from '../../../service/carriers/picture/signs.ts';
import { type InputReader, startPages } from '../../../service/reading/input.ts';
import { pictureTasks } from './tasks.ts';
export const PICTURE_FILES: InputReader = {
  ...IMAGE_SIGNS,
  readsMemory: true,
  async *read(input, context) {
    const { pool, passphrase } = context;
    const file = { path: input.path, kind: input.kind as ImageKind, bytes: input.content.bytes };
    const pages = ['tiff', 'gif', 'webp'].includes(file.kind)
      ? await pool.run(pictureTasks.countPages, file)
      : 1;
    yield* startPages(input, pages, context, (page) =>
      pool.run(pictureTasks.readPicture, { file, page, passphrase }),
    );
  },
};
