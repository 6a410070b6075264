import type { Carrier } from '../carrier.ts';
import { PICTURE_FILES } from './input.ts';
import { pictureTasks } from './tasks.ts';
export default {
  tasks: pictureTasks,
  inputs: [PICTURE_FILES],
  subject: async () => (await import('./handlers.ts')).pictureSubject,
  trials: async () => (await import('./trials.ts')).PICTURE_TRIALS,
} satisfies Carrier;
