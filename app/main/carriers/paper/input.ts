import { PDF_FORMAT } from '../../../service/carriers/paper/pdf-format.ts';
import { type InputReader, queuePages } from '../../../service/reading/input.ts';
import { paperTasks } from './tasks.ts';
export const PDF_FILES: InputReader = {
  description: 'a PDF',
  ...PDF_FORMAT,
  readsMemory: true,
  async *read(input, context) {
    const file = { path: input.path, bytes: input.content.bytes };
    const pages = await context.pool.run(paperTasks.countPdfPages, file);
    yield* queuePages(input, pages, context, (page) =>
      context.pool.run(paperTasks.readPdfPage, { ...file, page }),
    );
  },
};
