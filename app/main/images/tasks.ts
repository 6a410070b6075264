import { defineTasks } from '../../../core/station/tasks.ts';
export const imageTasks = defineTasks('images', {
  readFrame: async () => (await import('./read-codes.ts')).readFrame,
  readStill: async () => (await import('./read-codes.ts')).readStillImage,
  lumaAsPng: async () => (await import('./sharp.ts')).lumaAsPng,
});
