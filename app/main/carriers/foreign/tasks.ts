import { defineTasks } from '../../../../core/station/tasks.ts';
export const foreignTasks = defineTasks('foreign', {
  makeForeign: async () => (await import('./write-tasks.ts')).makeForeign,
  makeRecords: async () => (await import('./write-tasks.ts')).makeRecords,
  writeForeign: async () => (await import('./output-task.ts')).writeForeign,
  recogniseForeign: async () => (await import('./recognise-task.ts')).recogniseForeign,
  isAttested: async () => (await import('./recognise-task.ts')).isAttested,
  shapeOfFile: async () => (await import('./recognise-task.ts')).shapeOfFile,
  encodeFec: async () => (await import('./fec-tasks.ts')).encodeFec,
  decodeFec: async () => (await import('./fec-tasks.ts')).decodeFec,
});
