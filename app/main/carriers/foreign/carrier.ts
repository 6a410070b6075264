import type { Carrier } from '../carrier.ts';
import { FOREIGN_FILES } from './input.ts';
import { foreignTasks } from './tasks.ts';
export default {
  tasks: foreignTasks,
  inputs: [FOREIGN_FILES],
  subject: async () => (await import('./handlers.ts')).foreignSubject,
  trials: async () => (await import('./trials.ts')).FOREIGN_TRIALS,
} satisfies Carrier;
