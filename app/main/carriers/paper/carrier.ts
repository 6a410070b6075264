import { PDF_FORMAT } from '../../../service/carriers/paper/pdf-format.ts';
import { pnmFiles } from '../../../service/carriers/paper/scans.ts';
import { ZIP_FILES } from '../../../service/carriers/paper/zip.ts';
import { type InputReader, queuePages } from '../../../service/reading/input.ts';
import { imageTasks } from '../../images/tasks.ts';
import type { Carrier } from '../carrier.ts';
import { paperTasks } from './tasks.ts';

const PDF_FILES: InputReader = {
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

export default {
  tasks: paperTasks,
  inputs: [PDF_FILES, pnmFiles(imageTasks.readStill), ZIP_FILES],
  handlers: async () => (await import('./handlers.ts')).paperHandlers,
  trials: async () => (await import('./trials.ts')).PAPER_TRIALS,
} satisfies Carrier;
