import type { Carrier } from '../carrier.ts';
import { networkTasks } from './tasks.ts';
export default {
  tasks: networkTasks,
  inputs: [],
  handlers: async () => (await import('./handlers.ts')).networkHandlers,
  trials: async () => (await import('./trials.ts')).NETWORK_TRIALS,
} satisfies Carrier;
