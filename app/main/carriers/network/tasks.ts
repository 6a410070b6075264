import { defineTasks } from '../../../../core/station/tasks.ts';
export const networkTasks = defineTasks('network', {
  makeDatagrams: async () => (await import('./symbol-task.ts')).makeDatagrams,
});
