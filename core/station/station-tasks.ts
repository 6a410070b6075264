import { defineTasks } from './tasks.ts';
export const stationTasks = defineTasks('station', {
  lockIdentity: async () => (await import('./keys/key-tasks.ts')).lockIdentity,
  unlockIdentity: async () => (await import('./keys/key-tasks.ts')).unlockIdentity,
  compressPiece: async () => (await import('../parcel/pack.ts')).compressPiece,
  makeFileBatch: async () => (await import('./outbox/file-batch-task.ts')).makeFileBatch,
  decodePool: async () => (await import('./inbox/decode-task.ts')).decodePool,
  readNames: async () => (await import('./inbox/names-task.ts')).readNames,
  verifyBlocks: async () => (await import('./inbox/opening.ts')).verifyBlocks,
  examineParcel: async () => (await import('./inbox/opening.ts')).examineParcel,
});
