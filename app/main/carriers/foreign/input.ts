import type { InputReader } from '../../../service/reading/input.ts';
import { foreignTasks } from './tasks.ts';
/** Such a file yields no packets. Whoever wants it takes it by its path. */
export const FOREIGN_FILES: InputReader = {
  description: 'a DOT or RaptorQ file',
  byStudy: async (path, pool) => ((await pool.run(foreignTasks.shapeOfFile, path)) ? 'foreign' : undefined),
  async *read({ path, kind }) {
    yield { found: Promise.resolve({ path, kind, index: 0, reading: null, packets: [] }) };
  },
};
