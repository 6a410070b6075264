import { defineTasks } from '../../../../core/station/tasks.ts';
export const networkTasks = defineTasks('network', {
  makeDatagrams: async () => (await import('./send/datagram-task.ts')).makeDatagrams,
});
