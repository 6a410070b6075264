import { defineTasks } from '../../../core/station/tasks.ts';

/** The tasks that touch the user's own files on disk. The first three are the station's `HostTasks`. */
export const hostTasks = defineTasks('host', {
  spoolParcel: async () => (await import('./spool-task.ts')).spoolFromDisk,
  saveParcel: async () => (await import('./saving/save-tasks.ts')).saveParcel,
  salvageParcel: async () => (await import('./saving/save-tasks.ts')).salvageParcel,
  unpackEarly: async () => (await import('./saving/unpack-task.ts')).unpackEarly,
  writeParcelToStdout: async () => (await import('./saving/save-tasks.ts')).writeParcelToStdout,
  findLocalPieces: async () => (await import('./saving/local-pieces.ts')).findLocalPieces,
});
