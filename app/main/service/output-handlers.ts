// The carriers that end in a file: paper, pictures, and the packet file.

import { join } from 'node:path';
import { planPaper } from '../../../core/paper/plan.ts';
import { fileChunks, makePrivateFolder, remove } from '../disk.ts';
import { openSpool } from '../outbox/spool.ts';
import { produceFile, scratchOutput } from '../output.ts';
import { runJob, TaskWorker } from '../workers/task-worker.ts';
import type { Handlers, Scope } from './handlers.ts';

export function outputHandlers({ station, draft }: Scope): Handlers<'paper' | 'picture' | 'file'> {
  const scratch = station.outbox.scratch();
  const pdf = join(scratch, 'pages.pdf');
  // One thread, so that a page is never drawn from a PDF that is being replaced.
  const printer = new TaskWorker();
  draft.onReplace(() => printer.close().then(() => remove(scratch)));

  return {
    'paper.plan': ({ density, spare }) => {
      const plan = planPaper(openSpool(draft.parcel.spool), density, spare);
      return { pages: plan.pages, spare: plan.spare };
    },
    'paper.build': (options, job) => {
      makePrivateFolder(scratch);
      return printer.run(
        'printParcel',
        { ...options, spool: draft.parcel.spool, output: scratchOutput(pdf) },
        job,
      );
    },
    'paper.page': (request, job) => printer.run('pageAsPng', { ...request, path: pdf }, job),
    'paper.save': async ({ path }) => {
      await produceFile(draft.output(path), (sink) => {
        for (const chunk of fileChunks(pdf)) sink.write(chunk);
      });
      draft.noteSent('paper');
    },
    'paper.printed': () => draft.noteSent('paper'),
    'picture.plan': ({ covers }, job) => runJob('planPictures', { spool: draft.parcel.spool, covers }, job),
    'picture.hide': async ({ covers, path }, job) => {
      const request = { spool: draft.parcel.spool, covers };
      const plan = await runJob('planPictures', request, job);
      const pictures = await runJob(
        'hideParcel',
        { ...request, plan, output: draft.output(path, covers), passphrase: draft.passphrase },
        job,
      );
      draft.noteSent('picture');
      return pictures;
    },
    'picture.thumbnail': ({ path }, job) => printer.run('thumbnail', path, job),
    'file.save': async ({ path }, job) => {
      const size = await runJob(
        'writePacketFile',
        { spool: draft.parcel.spool, output: draft.output(path) },
        job,
      );
      draft.noteSent('file');
      return size;
    },
  };
}
