import { defineTasks } from '../../../../core/station/tasks.ts';
export const foreignTasks = defineTasks('foreign', {
  encodeForeign: async () => (await import('./encode-tasks.ts')).encodeForeign,
  signRecords: async () => (await import('./encode-tasks.ts')).signRecords,
  writeForeign: async () => (await import('./output-task.ts')).writeForeign,
  recogniseForeign: async () => (await import('./recognise-task.ts')).recogniseForeign,
  isAttested: async () => (await import('./recognise-task.ts')).isAttested,
  detectFileFormat: async () => (await import('./recognise-task.ts')).detectFileFormat,
  encodeFec: async () => (await import('./fec-tasks.ts')).encodeFec,
  decodeFec: async () => (await import('./fec-tasks.ts')).decodeFec,
});
