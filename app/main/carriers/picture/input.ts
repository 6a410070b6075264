import { basename, dirname } from 'node:path';
import type { ImageKind } from '../../images/image-kind.ts';
import { FRAME_NAME, imageKindIn } from '../../images/image-kind.ts';
import type { InputReader } from '../input.ts';
import { startPages } from '../input.ts';
import { pictureTasks } from './tasks.ts';
export const PICTURE_FILES: InputReader = {
  description: 'an image',
  bySignature: imageKindIn,
  filmOf: (path) => (FRAME_NAME.test(basename(path)) ? dirname(path) : undefined),
  async *read(input, context) {
    const { pool, passphrase } = context;
    const file = { path: input.path, kind: input.kind as ImageKind };
    const pages = ['tiff', 'gif', 'webp'].includes(file.kind)
      ? await pool.run(pictureTasks.countPages, file)
      : 1;
    yield* startPages(input, pages, context, (page) =>
      pool.run(pictureTasks.readPicture, { file, page, passphrase }),
    );
  },
};
