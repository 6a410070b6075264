import { defineTasks } from '../../../../core/station/tasks.ts';
export const paperTasks = defineTasks('paper', {
  printParcel: async () => (await import('./print-tasks.ts')).printParcel,
  printInMemory: async () => (await import('./print-tasks.ts')).printInMemory,
  printBackup: async () => (await import('./backup-task.ts')).printBackup,
  checkPrintout: async () => (await import('../../../../core/paper/check.ts')).checkPrintout,
  pageAsPng: async () => (await import('./pdf-pages.ts')).pageAsPng,
  countPdfPages: async () => (await import('./pdf-pages.ts')).countPdfPages,
  readPdfPage: async () => (await import('./pdf-pages.ts')).readPdfPage,
});
