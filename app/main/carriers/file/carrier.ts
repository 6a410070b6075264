import { PACKET_FILES } from '../../../service/carriers/file/input.ts';
import type { Carrier } from '../carrier.ts';
import { fileTasks } from './tasks.ts';
export default {
  tasks: fileTasks,
  inputs: [PACKET_FILES],
  handlers: async () => (await import('./handlers.ts')).fileHandlers,
  trials: async () => (await import('./trials.ts')).FILE_TRIALS,
} satisfies Carrier;
