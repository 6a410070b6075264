import { PDF_SIGNS } from '../../../service/carriers/paper/signs.ts';
import { type InputReader, startPages } from '../../../service/reading/input.ts';
import { paperTasks } from './tasks.ts';
export const PDF_FILES: InputReader = {
  description: 'a PDF',
  ...PDF_SIGNS,
  readsMemory: true,
  async *read(input, context) {
    const file = { path: input.path, bytes: input.content.bytes };
    const pages = await context.pool.run(paperTasks.countPdfPages, file);
    yield* startPages(input, pages, context, (page) =>
      context.pool.run(paperTasks.readPdfPage, { ...file, page }),
    );
  },
};
