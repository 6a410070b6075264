import { defineTasks } from '../../../../core/station/tasks.ts';
export const fileTasks = defineTasks('file', {
  writePacketFile: async () => (await import('./file-task.ts')).writePacketFile,
});
