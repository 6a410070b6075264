import { concat } from '../../../../core/bytes.ts';
import { throwIfCancelled } from '../../../../core/errors.ts';
import { fingerprintOf, formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import { PageEncoder } from '../../../../core/paper/page-encoder.ts';
import { planPaper } from '../../../../core/paper/plan.ts';
import type { EncryptionKind } from '../../../../core/paper/recipe.ts';
import { shareSplitOf } from '../../../../core/paper/shares.ts';
import {
  DENSITIES,
  HEADER_HEIGHT,
  isCopyGrid,
  type PageLayout,
  pageLayoutOf,
} from '../../../../core/paper/sheet.ts';
import { describePrintout, type Printout, type Recipient } from '../../../../core/paper/wording.ts';
import type { SendableBlock } from '../../../../core/parcel/block.ts';
import type { Manifest } from '../../../../core/parcel/manifest.ts';
import { manifestOf, openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import type { PrintOptions, PrintSummary } from '../../../contract/carriers/paper.ts';
import { type Output, produceFiles, type Sink } from '../../system/output.ts';
import { typesetCover, typesetInstructions } from './instructions.ts';
import { PdfSheets } from './pdf-sheets.ts';

const NUMBER_POINTS = 6;
const NUMBER_GAP_DOTS = 50;

export interface DrawRequest extends Omit<PrintOptions, 'shares'> {
  spool: Spool;
  /** A single set of pages, or one set for each keeper. */
  sets: { share?: Uint8Array }[];
  recipients?: Recipient[];
}

export interface PrintRequest extends DrawRequest {
  sets: { output: Output; share?: Uint8Array }[];
}

function encryptionKindOf(manifest: Manifest, blocks: SendableBlock[]): EncryptionKind {
  if (!manifest.encrypted) return 'none';
  if (shareSplitOf(manifest)) return 'shares';
  const header = manifest.inline ?? blocks[0].read();
  return Buffer.from(header.subarray(0, 64)).includes('-> scrypt') ? 'passphrase' : 'key';
}

function numberCells(sheets: PdfSheets, { lefts, tops, side }: PageLayout): void {
  const points = NUMBER_POINTS;
  for (const [i, left] of lefts.entries())
    sheets.line(String(i + 1), HEADER_HEIGHT - 4, { points, left: left + side / 2 });
  for (const [i, top] of tops.entries())
    sheets.line(String(i + 1), top + side / 2, { points, right: lefts[0] - NUMBER_GAP_DOTS });
}

async function typeset(
  { spool, sets, title, density, paper, spare, coverSheet, recipients = [] }: DrawRequest,
  { signal, progress, storage }: TaskContext,
): Promise<[PrintSummary, draw: (set: number, sink: Sink) => Promise<void>]> {
  const blocks = await openSpool(storage, spool);
  const manifest = manifestOf(blocks);
  const plan = planPaper(blocks, density, spare, sets.length > 1);
  const { grid, pages } = plan;
  const encoder = new PageEncoder(plan, blocks[blocks.length - 1]);
  const layout = pageLayoutOf(grid);
  const { scanDpi } = DENSITIES[isCopyGrid(grid) ? 'standard' : density];
  const encryptionKind = encryptionKindOf(manifest, blocks);
  const printout: Printout = {
    printout: encoder.printout,
    plan,
    manifest,
    encryptionKind,
    scanDpi,
    recipients,
  };
  const signer = `Signed by ${formatFingerprint(fingerprintOf(manifest.signer))}`;
  const header: [string, string] = [
    describePrintout(printout),
    `${signer} · Printout ${encoder.printout.toUpperCase()}`,
  ];

  async function draw(set: number, sink: Sink): Promise<void> {
    const { share } = sets[set];
    const sheets = new PdfSheets(sink, paper, title);
    const addPage = (name: string): void =>
      sheets.addPage(share ? `Share ${set + 1} of ${sets.length} · ${name}` : name, header);
    if (coverSheet) typesetCover(sheets, printout, addPage);
    for (let page = 1; page <= pages; page++) {
      throwIfCancelled(signal);
      progress({ label: 'Drawing pages', done: set * pages + page - 1, total: sets.length * pages });
      addPage(`Page ${page} of ${pages}`);
      numberCells(sheets, layout);
      for (const [cell, code] of encoder.codesOn(page, share).entries())
        sheets.code(
          code,
          layout.lefts[cell % grid.columns],
          layout.tops[Math.floor(cell / grid.columns)],
          grid.moduleDots,
        );
      typesetInstructions(sheets, printout, layout);
    }
    await sheets.end();
  }
  return [{ pages, spare: plan.spare }, draw];
}

export async function printParcel(request: PrintRequest, context: TaskContext): Promise<PrintSummary> {
  const [summary, draw] = await typeset(request, context);
  const outputs = request.sets.map(({ output }) => output);
  await produceFiles(outputs, (sink, set) => draw(set, sink));
  return summary;
}

/** Draws one keeper's set in memory, since a share must not reach the disk until the user saves it. */
export async function printInMemory(
  { set, ...drawing }: DrawRequest & { set: number },
  context: TaskContext,
): Promise<{ summary: PrintSummary; bytes: Uint8Array }> {
  const [summary, draw] = await typeset(drawing, context);
  const chunks: Uint8Array[] = [];
  await draw(set, { write: (bytes) => chunks.push(bytes), requireSpace: () => undefined });
  return { summary, bytes: concat(chunks) };
}
