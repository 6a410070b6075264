import { join } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import { recordIfBug } from '../../../../core/failures.ts';
import { planPaper } from '../../../../core/paper/plan.ts';
import { packOptionsForShares, type ShareSplit } from '../../../../core/paper/shares.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import { paperRequests } from '../../../contract/carriers/paper.ts';
import { collectNotesAndFailures } from '../../../service/reading/input-part.ts';
import { defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import { makePrivateFolder, remove } from '../../system/disk/files.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import type { Output } from '../../system/output.ts';
import { draftOutput } from '../draft-output.ts';
import { areFurtherPages, distinctCodesIn } from './check-scans.ts';
import { type DrawnPages, drawPages } from './drawn-pages.ts';
import { type PrintJob, preparePrintJob } from './print-job.ts';
import { paperTasks } from './tasks.ts';
export const paperHandlers: HandlerGroup<DiskStation> = defineHandlers(paperRequests, (scope) => {
  const { station, draft, files, player } = scope;
  const scratch = station.storage.locate(station.outbox.scratch());
  // One thread, so that a page is never drawn from a PDF that is being replaced.
  const printer = station.tasks.newThread();
  let drawn: DrawnPages | null = null;
  let saving: Promise<Output[]> = Promise.resolve([]);
  /** The draft, packed again with a random passphrase that is split into shares. */
  let splitDraft: { split: string; printJob: Promise<PrintJob> } | null = null;

  /** The codes of the printout that was last checked. Further pages of that printout are checked together with them. */
  let checked: Uint8Array[] = [];

  async function dropSplitDraft(): Promise<void> {
    const dropped = splitDraft;
    splitDraft = null;
    await dropped?.printJob.then(({ parcel }) => station.outbox.discard(parcel)).catch(recordIfBug);
  }
  draft.onReplace(async () => {
    drawn = null;
    // Waits for any save, because closing the thread would leave a keeper's set half written.
    await saving.catch(() => undefined);
    await printer.close();
    remove(scratch);
    await dropSplitDraft();
  });

  function printJobFor(split: ShareSplit | undefined): Promise<PrintJob> {
    const { request } = draft;
    if (!split) return preparePrintJob(station, draft.parcel, request.encryption);
    if (request.encryption)
      throw new AldisError('usage', 'Shares have their own encryption. Remove the other first.');
    if (splitDraft?.split === JSON.stringify(split)) return splitDraft.printJob;
    const packOptions = packOptionsForShares(split);
    const printJob = dropSplitDraft()
      .then(() => station.outbox.prepare({ ...request, ...packOptions }))
      .then((parcel) => preparePrintJob(station, parcel, packOptions.encryption));
    splitDraft = { split: JSON.stringify(split), printJob };
    printJob.catch(() => (splitDraft?.printJob === printJob ? dropSplitDraft() : undefined));
    return printJob;
  }

  function drawnPages(): DrawnPages {
    if (!drawn) throw new AldisError('usage', 'The pages have not been drawn yet.');
    return drawn;
  }

  function noteSent(): Promise<void> {
    const { parcel, shares } = drawnPages().printJob;
    return shares.length > 0 ? station.outbox.recordSent(parcel, 'paper') : draft.noteSent('paper');
  }

  return {
    'paper.plan': async ({ density, spare, shares }) => {
      const { parcel } = await printJobFor(shares);
      const plan = planPaper(
        await openSpool(station.storage, parcel.spool),
        density,
        spare,
        shares !== undefined,
      );
      return { pages: plan.pages, spare: plan.spare };
    },
    'paper.build': async ({ shares: split, ...options }, job) => {
      const printJob = await printJobFor(split);
      drawn = null;
      drawn = await drawPages(printer, printJob, options, join(makePrivateFolder(scratch), 'pages.pdf'), job);
      return drawn.summary;
    },
    'paper.page': ({ page, dpi }, job) => drawnPages().asPng(page, dpi, job),
    'paper.save': async ({ path }, job) => {
      saving = drawnPages().save(draftOutput(scope, path), job);
      const outputs = await saving;
      await noteSent();
      return outputs.map((output) => output.path);
    },
    'paper.printed': noteSent,
    'receive.check': async ({ paths }, job) => {
      const { options, remarks } = collectNotesAndFailures(job);
      const read = await distinctCodesIn(files.read(paths, { ...options, player }), options);
      const hasEarlier = areFurtherPages(read, checked);
      const codes = hasEarlier ? [...checked, ...read] : read;
      const check = await station.run(paperTasks.checkPrintout, codes, options);
      checked = codes;
      const { notes, failures } = remarks();
      const sender = check.fingerprint ? await station.keyring.senderOf(check.fingerprint) : null;
      return { ...check, sender, hasEarlier, notes: [...failures.map(({ message }) => message), ...notes] };
    },
  };
});
