import { defineTasks } from '../../../../core/station/tasks.ts';
export const screenTasks = defineTasks('screen', {
  startFrames: async () => (await import('./frame-tasks.ts')).startFrames,
  nextFrames: async () => (await import('./frame-tasks.ts')).nextFrames,
  startFilming: async () => (await import('./self-test-tasks.ts')).startFilming,
  nextCameraFrame: async () => (await import('./self-test-tasks.ts')).nextCameraFrame,
});
