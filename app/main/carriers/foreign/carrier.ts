import type { Carrier } from '../carrier.ts';
import { FOREIGN_FILES } from './input.ts';
import { foreignTasks } from './tasks.ts';
export default {
  tasks: foreignTasks,
  inputs: [FOREIGN_FILES],
  handlers: async () => (await import('./handlers.ts')).foreignHandlers,
  trials: async () => (await import('./trials.ts')).FOREIGN_TRIALS,
} satisfies Carrier;
