import type { InputReader } from '../input.ts';
import { startPages } from '../input.ts';
import { paperTasks } from './tasks.ts';
export const PDF_FILES: InputReader = {
  description: 'a PDF',
  bySignature: (start) => (start.startsWith('25504446') ? 'pdf' : undefined),
  async *read(input, context) {
    const { path } = input;
    const pages = await context.pool.run(paperTasks.countPdfPages, path);
    yield* startPages(input, pages, context, (page) =>
      context.pool.run(paperTasks.readPdfPage, { path, page }),
    );
  },
};
