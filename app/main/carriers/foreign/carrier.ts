import type { InputReader } from '../../../service/reading/input.ts';
import type { Carrier } from '../carrier.ts';
import { foreignTasks } from './tasks.ts';

/** These files yield no packets. `ForeignInputs` collects their paths, so that they can be examined later. */
const FOREIGN_FILES: InputReader = {
  description: 'a DOT or RaptorQ file',
  byParsing: async (path, pool) =>
    (await pool.run(foreignTasks.detectFileFormat, path)) ? 'foreign' : undefined,
  async *read({ path, kind }) {
    yield { found: Promise.resolve({ path, kind, index: 0, reading: null, packets: [] }) };
  },
};

export default {
  tasks: foreignTasks,
  inputs: [FOREIGN_FILES],
  handlers: async () => (await import('./handlers.ts')).foreignHandlers,
  trials: async () => (await import('./trials.ts')).FOREIGN_TRIALS,
} satisfies Carrier;
