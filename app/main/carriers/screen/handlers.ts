import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { videoOutRequests } from '../../../contract/carriers/screen.ts';
import { screenSubject } from '../../../service/carriers/screen/handlers.ts';
import { type Served, serving } from '../../../service/scope.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { produceFile } from '../../system/output.ts';
import { draftOutput } from '../draft-output.ts';

const notBeingSaved = (): AldisError => new AldisError('cancelled', 'That video is no longer being saved.');

const videoOut: Served<DiskStation> = serving(videoOutRequests, (scope) => {
  const writers = new Map<string, WritableStreamDefaultWriter<Uint8Array>>();
  return {
    'screen.saveVideo': async ({ key, path }, { signal }) => {
      throwIfCancelled(signal);
      const output = draftOutput(scope, path);
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      const writer = writable.getWriter();
      const cancel = (): void => void writer.abort(notBeingSaved()).catch(() => undefined);
      writers.set(key, writer);
      signal?.addEventListener('abort', cancel);
      try {
        let size = 0;
        await produceFile(output, async (sink) => {
          for await (const bytes of readable) {
            sink.write(bytes);
            size += bytes.length;
          }
        });
        return size;
      } finally {
        writers.delete(key);
        // A part that is waiting must not wait for ever.
        await readable.cancel().catch(() => undefined);
      }
    },
    'screen.videoPart': async ({ key, bytes }) => {
      const writer = writers.get(key);
      if (!writer) throw notBeingSaved();
      await (bytes ? writer.write(bytes) : writer.close()).catch(() => Promise.reject(notBeingSaved()));
    },
  };
});

export const diskScreenSubject: Served<DiskStation> = {
  requests: { ...screenSubject.requests, ...videoOut.requests },
  handlersFor: (scope) => ({ ...screenSubject.handlersFor(scope), ...videoOut.handlersFor(scope) }),
};
