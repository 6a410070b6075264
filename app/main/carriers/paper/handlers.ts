import { join } from 'node:path';
import { AldisError } from '../../../../core/errors.ts';
import { planPaper } from '../../../../core/paper/plan.ts';
import { type Split, sealingForShares } from '../../../../core/paper/shares.ts';
import { COVER_PAGES } from '../../../../core/paper/sheet.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import { paperRequests } from '../../../contract/carriers/paper.ts';
import { collectingRemarks } from '../../../service/remarks.ts';
import type { Served } from '../../../service/scope.ts';
import { serving } from '../../../service/scope.ts';
import { fileChunks, makePrivateFolder, remove } from '../../system/disk/files.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { numberedOutputs, produceFile, requireReplaceable, scratchOutput } from '../../system/output.ts';
import { draftOutput } from '../draft-output.ts';
import { checkScans } from './check-scans.ts';
import { type Printing, printingOf } from './printing.ts';
import { paperTasks } from './tasks.ts';
export const paperSubject: Served<DiskStation> = serving(paperRequests, (scope) => {
  const { station, draft, files, player } = scope;
  const scratch = station.storage.locate(station.outbox.scratch());
  // One thread, so that a page is never drawn from a PDF that is being replaced.
  const printer = station.tasks.newThread();
  let built = { pdfs: [] as string[], pagesEach: 1, printing: null as Printing | null };
  /** The draft, packed again under a secret that is split. */
  let shared: { split: string; printing: Promise<Printing> } | null = null;

  async function dropShared(): Promise<void> {
    const dropped = shared;
    shared = null;
    await dropped?.printing.then(({ parcel }) => station.outbox.discard(parcel)).catch(() => undefined);
  }
  draft.onReplace(async () => {
    built = { pdfs: [], pagesEach: 1, printing: null };
    await printer.close();
    remove(scratch);
    await dropShared();
  });

  function printingFor(split: Split | undefined): Promise<Printing> {
    const { request } = draft;
    if (!split) return printingOf(station, draft.parcel, request.encryption);
    if (request.encryption)
      throw new AldisError('usage', 'Shares have their own encryption. Remove the other first.');
    if (shared?.split === JSON.stringify(split)) return shared.printing;
    const sealing = sealingForShares(split);
    const printing = dropShared()
      .then(() => station.outbox.prepare({ ...request, ...sealing }))
      .then((parcel) => printingOf(station, parcel, sealing.encryption));
    shared = { split: JSON.stringify(split), printing };
    printing.catch(() => (shared?.printing === printing ? dropShared() : undefined));
    return printing;
  }

  function builtPrinting(): Printing {
    if (!built.printing) throw new AldisError('usage', 'The pages have not been drawn yet.');
    return built.printing;
  }

  function noteSent(): Promise<void> {
    const { parcel, shares } = builtPrinting();
    return shares.length > 0 ? station.outbox.recordSent(parcel, 'paper') : draft.noteSent('paper');
  }

  return {
    'paper.plan': async ({ density, spare, shares }) => {
      const { parcel } = await printingFor(shares);
      const plan = planPaper(
        await openSpool(station.storage, parcel.spool),
        density,
        spare,
        shares !== undefined,
      );
      return { pages: plan.pages, spare: plan.spare };
    },
    'paper.build': async ({ shares: split, ...options }, job) => {
      const printing = await printingFor(split);
      const { parcel, recipients, shares } = printing;
      const outputs = numberedOutputs(
        scratchOutput(join(makePrivateFolder(scratch), 'pages.pdf')),
        split?.total ?? 1,
      );
      const sets = outputs.map((output, i) => ({ output, share: shares[i] }));
      built.printing = null;
      const summary = await printer.run(
        paperTasks.printParcel,
        { ...options, spool: parcel.spool, sets, recipients },
        job,
      );
      const pagesEach = summary.pages + (options.coverSheet ? COVER_PAGES : 0);
      built = { pdfs: outputs.map(({ path }) => path), pagesEach, printing };
      return summary;
    },
    'paper.page': ({ page, dpi }, job) => {
      const path = built.pdfs[Math.floor(page / built.pagesEach)];
      if (!path) throw new AldisError('usage', `There is no page ${page + 1}.`);
      return printer.run(paperTasks.pageAsPng, { path, page: page % built.pagesEach, dpi }, job);
    },
    'paper.save': async ({ path }) => {
      const { pdfs } = built;
      const wanted = draftOutput(scope, path);
      const isPrivate = builtPrinting().shares.length > 0 || wanted.isPrivate;
      const outputs = numberedOutputs({ ...wanted, isPrivate }, pdfs.length);
      for (const output of outputs) requireReplaceable(output);
      for (const [i, output] of outputs.entries())
        await produceFile(output, (sink) => {
          for (const chunk of fileChunks(pdfs[i])) sink.write(chunk);
        });
      await noteSent();
      return outputs.map((output) => output.path);
    },
    'paper.printed': noteSent,
    'receive.check': async ({ paths }, job) => {
      const { options, remarks } = collectingRemarks(job);
      const check = await checkScans(station, files.read(paths, { ...options, player }), options);
      const { notes, failures } = remarks();
      const sender = check.fingerprint ? await station.keyring.senderOf(check.fingerprint) : null;
      return { ...check, sender, notes: [...failures.map(({ message }) => message), ...notes] };
    },
  };
});
