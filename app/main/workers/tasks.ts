// Every task that runs off the main thread. Each loads on first use, so a worker starts quickly.

export const taskLoaders = {
  /** Loads another task ahead of its first use. */
  preload:
    async () =>
    async (task: string): Promise<void> => {
      await (taskLoaders as Record<string, () => Promise<unknown>>)[task]();
    },
  lockIdentity: async () => (await import('../keys/key-tasks.ts')).lockIdentity,
  unlockIdentity: async () => (await import('../keys/key-tasks.ts')).unlockIdentity,
  spoolParcel: async () => (await import('../outbox/spool-task.ts')).spoolParcel,
  compressPiece: async () => (await import('../../../core/parcel/pack.ts')).compressPiece,
  decodePool: async () => (await import('../inbox/decode-task.ts')).decodePool,
  examineParcel: async () => (await import('../inbox/open-tasks.ts')).examineParcel,
  saveParcel: async () => (await import('../inbox/open-tasks.ts')).saveParcel,
  pourParcel: async () => (await import('../inbox/open-tasks.ts')).pourParcel,
  salvageParcel: async () => (await import('../inbox/open-tasks.ts')).salvageParcel,
  startFrames: async () => (await import('../screen/frame-tasks.ts')).startFrames,
  nextFrames: async () => (await import('../screen/frame-tasks.ts')).nextFrames,
  writeFrames: async () => (await import('../screen/frame-tasks.ts')).writeFrames,
  writePacketFile: async () => (await import('../file/file-task.ts')).writePacketFile,
  printParcel: async () => (await import('../paper/print-tasks.ts')).printParcel,
  printBackup: async () => (await import('../paper/print-tasks.ts')).printBackup,
  checkPrintout: async () => (await import('../../../core/paper/check.ts')).checkPrintout,
  pageAsPng: async () => (await import('../inputs/pdf-pages.ts')).pageAsPng,
  lumaAsPng: async () => (await import('../images.ts')).lumaAsPng,
  planPictures: async () => (await import('../picture/picture-tasks.ts')).planPictures,
  hideParcel: async () => (await import('../picture/picture-tasks.ts')).hideParcel,
  thumbnail: async () => (await import('../picture/picture-tasks.ts')).thumbnail,
  makeDatagrams: async () => (await import('../net/symbol-task.ts')).makeDatagrams,
  findLocalPieces: async () => (await import('../inbox/local-pieces.ts')).findLocalPieces,
  hideInCover: async () => (await import('../picture/picture-tasks.ts')).hideInCover,
  makeForeign: async () => (await import('../interop/write-tasks.ts')).makeForeign,
  makeRecords: async () => (await import('../interop/write-tasks.ts')).makeRecords,
  writeForeign: async () => (await import('../interop/output-task.ts')).writeForeign,
  recogniseForeign: async () => (await import('../interop/recognise-task.ts')).recogniseForeign,
  isAttested: async () => (await import('../interop/recognise-task.ts')).isAttested,
  shapeOfFile: async () => (await import('../interop/recognise-task.ts')).shapeOfFile,
  encodeFec: async () => (await import('../interop/fec-tasks.ts')).encodeFec,
  decodeFec: async () => (await import('../interop/fec-tasks.ts')).decodeFec,
  startFilming: async () => (await import('../screen/self-test-tasks.ts')).startFilming,
  nextCameraFrame: async () => (await import('../screen/self-test-tasks.ts')).nextCameraFrame,
  readFrame: async () => (await import('../inputs/read-tasks.ts')).readFrame,
  readPage: async () => (await import('../inputs/read-tasks.ts')).readPage,
  countPages: async () => (await import('../inputs/read-tasks.ts')).countPages,
};

export type TaskName = keyof typeof taskLoaders;
type Task<Name extends TaskName> = Awaited<ReturnType<(typeof taskLoaders)[Name]>>;
export type TaskInput<Name extends TaskName> = Parameters<Task<Name>>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;
