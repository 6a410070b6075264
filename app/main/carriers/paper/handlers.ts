import { join } from 'node:path';
import { planPaper } from '../../../../core/paper/plan.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import { paperRequests } from '../../../contract/carriers/paper.ts';
import { collectingRemarks } from '../../../service/remarks.ts';
import type { Served } from '../../../service/scope.ts';
import { serving } from '../../../service/scope.ts';
import { fileChunks, makePrivateFolder, remove } from '../../system/disk/files.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { produceFile, scratchOutput } from '../../system/output.ts';
import { draftOutput } from '../draft-output.ts';
import { checkScans } from './check-scans.ts';
import { paperTasks } from './tasks.ts';
export const paperSubject: Served<DiskStation> = serving(paperRequests, (scope) => {
  const { station, draft, files, player } = scope;
  const scratch = station.storage.locate(station.outbox.scratch());
  const pdf = join(scratch, 'pages.pdf');
  // One thread, so that a page is never drawn from a PDF that is being replaced.
  const printer = station.tasks.newThread();
  draft.onReplace(() => printer.close().then(() => remove(scratch)));

  return {
    'paper.plan': async ({ density, spare }) => {
      const plan = planPaper(await openSpool(station.storage, draft.parcel.spool), density, spare);
      return { pages: plan.pages, spare: plan.spare };
    },
    'paper.build': (options, job) => {
      makePrivateFolder(scratch);
      return printer.run(
        paperTasks.printParcel,
        { ...options, spool: draft.parcel.spool, output: scratchOutput(pdf) },
        job,
      );
    },
    'paper.page': (request, job) => printer.run(paperTasks.pageAsPng, { ...request, path: pdf }, job),
    'paper.save': async ({ path }) => {
      await produceFile(draftOutput(scope, path), (sink) => {
        for (const chunk of fileChunks(pdf)) sink.write(chunk);
      });
      await draft.noteSent('paper');
    },
    'paper.printed': () => draft.noteSent('paper'),
    'receive.check': async ({ paths }, job) => {
      const { options, remarks } = collectingRemarks(job);
      const check = await checkScans(station, files.read(paths, { ...options, player }), options);
      const { notes, failures } = remarks();
      const sender = check.fingerprint ? await station.keyring.senderOf(check.fingerprint) : null;
      return { ...check, sender, notes: [...failures.map(({ message }) => message), ...notes] };
    },
  };
});
