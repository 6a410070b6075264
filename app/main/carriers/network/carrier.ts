import type { Carrier } from '../carrier.ts';
import { networkTasks } from './tasks.ts';
export default {
  tasks: networkTasks,
  inputs: [],
  subject: async () => (await import('./handlers.ts')).networkHandlers,
  trials: async () => (await import('./trials.ts')).NETWORK_TRIALS,
} satisfies Carrier;
