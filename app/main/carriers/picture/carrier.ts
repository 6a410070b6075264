import type { Carrier } from '../carrier.ts';
import { PICTURE_FILES } from './input.ts';
import { pictureTasks } from './tasks.ts';
export default {
  tasks: pictureTasks,
  inputs: [PICTURE_FILES],
  handlers: async () => (await import('./handlers.ts')).pictureHandlers,
  trials: async () => (await import('./trials.ts')).PICTURE_TRIALS,
} satisfies Carrier;
