import { AldisError } from '../../../../core/errors.ts';
import { COVER_PAGES } from '../../../../core/paper/sheet.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import type { PrintOptions, PrintSummary } from '../../../contract/carriers/paper.ts';
import { fileChunks } from '../../system/disk/files.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { numberedOutputs, type Output, produceFile, scratchOutput } from '../../system/output.ts';
import type { PrintJob } from './print-job.ts';
import type { DrawRequest } from './print-tasks.ts';
import { paperTasks } from './tasks.ts';

type Printer = ReturnType<DiskStation['tasks']['newThread']>;

/** A printout that can be previewed and saved. */
export interface DrawnPages {
  printJob: PrintJob;
  summary: PrintSummary;
  /** Pages count from 0, through all keepers' sets. */
  asPng(page: number, dpi: number, job: JobOptions): Promise<Uint8Array>;
  /** Returns the files that were written. */
  save(output: Output, job: JobOptions): Promise<Output[]>;
}

/** Draws to the scratch file `path`. Sets with shares are drawn in memory instead, since together they are the secret. */
export async function drawPages(
  printer: Printer,
  printJob: PrintJob,
  options: Omit<PrintOptions, 'shares'>,
  path: string,
  job: JobOptions,
): Promise<DrawnPages> {
  const { parcel, recipients, shares } = printJob;
  const drawing: DrawRequest = {
    ...options,
    spool: parcel.spool,
    recipients,
    sets: shares.map((share) => ({ share })),
  };
  const drawSet = async (
    set: number,
    job: JobOptions,
  ): Promise<{ set: number; summary: PrintSummary; bytes: Uint8Array }> => ({
    set,
    ...(await printer.run(paperTasks.printInMemory, { ...drawing, set }, job)),
  });
  let inMemory = shares.length > 0 ? await drawSet(0, job) : null;
  const summary =
    inMemory?.summary ??
    (await printer.run(paperTasks.printParcel, { ...drawing, sets: [{ output: scratchOutput(path) }] }, job));
  const pagesEach = summary.pages + (options.coverSheet ? COVER_PAGES : 0);
  return {
    printJob,
    summary,
    async asPng(page, dpi, job): Promise<Uint8Array> {
      const set = Math.floor(page / pagesEach);
      if (set >= Math.max(shares.length, 1)) throw new AldisError('usage', `There is no page ${page + 1}.`);
      const drawn = inMemory && inMemory.set !== set ? await drawSet(set, job) : inMemory;
      inMemory = drawn;
      return printer.run(
        paperTasks.pageAsPng,
        { path, bytes: drawn?.bytes, page: page % pagesEach, dpi },
        job,
      );
    },
    async save(output, job): Promise<Output[]> {
      if (shares.length === 0) {
        await produceFile(output, (sink) => {
          for (const chunk of fileChunks(path)) sink.write(chunk);
        });
        return [output];
      }
      const outputs = numberedOutputs({ ...output, isPrivate: true }, shares.length);
      const sets = outputs.map((each, i) => ({ output: each, share: shares[i] }));
      await printer.run(paperTasks.printParcel, { ...drawing, sets }, job);
      return outputs;
    },
  };
}
