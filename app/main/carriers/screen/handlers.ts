import { AldisError, cancelled } from '../../../../core/errors.ts';
import { recordIfBug } from '../../../../core/failures.ts';
import { videoOutRequests } from '../../../contract/carriers/screen.ts';
import { screenHandlers } from '../../../service/carriers/screen/handlers.ts';
import { defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { type Output, produceFile, requireReplaceable } from '../../system/output.ts';
import { draftOutput } from '../draft-output.ts';

interface VideoWriter {
  parts: WritableStreamDefaultWriter<Uint8Array>;
  /** Resolves to the file's size, or rejects with the reason why the file cannot be written. */
  written: Promise<number>;
}

function startVideo(output: Output): VideoWriter {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const written = produceFile(output, async (sink) => {
    let size = 0;
    for await (const bytes of readable) {
      sink.write(bytes);
      size += bytes.length;
    }
    return size;
  });
  // Cancelling fails any write that is waiting. The request then takes the real error from `written`.
  written.catch(() => readable.cancel()).catch(() => undefined);
  return { parts: writable.getWriter(), written };
}

const videoOut: HandlerGroup<DiskStation> = defineHandlers(videoOutRequests, (scope) => {
  let video: VideoWriter | null = null;
  function current(): VideoWriter {
    if (!video) throw new AldisError('usage', 'No video is being saved.');
    return video;
  }
  /** Abandons any video that is being written, deleting its unfinished file. `next` takes its place. */
  async function dropVideo(next: VideoWriter | null = null): Promise<void> {
    const previous = video;
    video = next;
    await Promise.allSettled([previous?.parts.abort(cancelled()), previous?.written.catch(recordIfBug)]);
  }
  scope.onClose(dropVideo);
  return {
    'screen.startVideo': ({ path }) => {
      const output = draftOutput(scope, path);
      requireReplaceable(output);
      return dropVideo(startVideo(output));
    },
    'screen.addToVideo': async ({ bytes }) => {
      const { parts, written } = current();
      await parts.write(bytes).catch(() => written);
    },
    'screen.finishVideo': async () => {
      const { parts, written } = current();
      video = null;
      await parts.close().catch(() => undefined);
      const size = await written;
      await scope.draft.noteSent('screen');
      return size;
    },
    'screen.dropVideo': () => dropVideo(),
  };
});

export const desktopScreenHandlers: HandlerGroup<DiskStation> = {
  requests: { ...screenHandlers.requests, ...videoOut.requests },
  handlersFor: (scope) => ({ ...screenHandlers.handlersFor(scope), ...videoOut.handlersFor(scope) }),
};
