import { screenTasks } from '../../../service/carriers/screen/tasks.ts';
import type { Carrier } from '../carrier.ts';
import { VIDEO_FILES } from './input.ts';
import { recordingTasks } from './tasks.ts';
export default {
  tasks: { ...screenTasks, ...recordingTasks },
  inputs: [VIDEO_FILES],
  handlers: async () => (await import('./handlers.ts')).desktopScreenHandlers,
  trials: async () => (await import('./trials.ts')).SCREEN_TRIALS,
} satisfies Carrier;
