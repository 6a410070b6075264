import { pnmFiles } from '../../../service/carriers/paper/scans.ts';
import { ZIP_FILES } from '../../../service/carriers/paper/zip.ts';
import { imageTasks } from '../../images/tasks.ts';
import type { Carrier } from '../carrier.ts';
import { PDF_FILES } from './input.ts';
import { paperTasks } from './tasks.ts';
export default {
  tasks: paperTasks,
  inputs: [PDF_FILES, pnmFiles(imageTasks.readStill), ZIP_FILES],
  handlers: async () => (await import('./handlers.ts')).paperHandlers,
  trials: async () => (await import('./trials.ts')).PAPER_TRIALS,
} satisfies Carrier;
