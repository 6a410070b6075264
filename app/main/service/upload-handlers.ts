import type { Handlers, Scope } from './handlers.ts';

export function uploadHandlers({ uploads, onClose }: Scope): Handlers<'upload'> {
  onClose(() => uploads.clear());
  return {
    'upload.write': (part) => uploads.write(part),
    'upload.paths': ({ batch }) => uploads.pathsOf(batch),
    'upload.discard': ({ batch }) => uploads.discard(batch),
  };
}
