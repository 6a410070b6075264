import { defineTasks } from '../../../../core/station/tasks.ts';
export const recordingTasks = defineTasks('screen', {
  writeFrames: async () => (await import('./recording-task.ts')).writeFrames,
  writeVideo: async () => (await import('./recording-task.ts')).writeVideo,
});
