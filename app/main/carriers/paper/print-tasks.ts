import { throwIfCancelled } from '../../../../core/errors.ts';
import { fingerprintOf, formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import { PageDealer } from '../../../../core/paper/pages.ts';
import { planPaper } from '../../../../core/paper/plan.ts';
import { restoreRecipe, type Sealing } from '../../../../core/paper/recipe.ts';
import { CONTENT, DENSITIES, HEADER_HEIGHT, type Paper } from '../../../../core/paper/sheet.ts';
import type { SendableBlock } from '../../../../core/parcel/block.ts';
import type { Manifest } from '../../../../core/parcel/manifest.ts';
import { drawBytes } from '../../../../core/qr/draw.ts';
import { QUIET_MODULES, sizeOf, versionFor } from '../../../../core/qr/template.ts';
import type { Spool } from '../../../../core/station/outbox/spool.ts';
import { manifestOf, openSpool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import type { PrintOptions, PrintSummary } from '../../../contract/carriers/paper.ts';
import { BACKUP_TITLE, type Output, produceFile } from '../../system/output.ts';
import { PdfSheets } from './pdf-sheets.ts';

const RECIPE_POINTS = 5.7;
const RECIPE_LINE_DOTS = 58;
const INSTRUCTION_DOTS = 70;

function sealingOf({ encrypted, inline }: Manifest, blocks: SendableBlock[]): Sealing {
  if (!encrypted) return 'none';
  const header = inline ?? blocks[0].read();
  return Buffer.from(header.subarray(0, 64)).includes('-> scrypt') ? 'passphrase' : 'key';
}

function isoDate(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

function howToRestore(isText: boolean, sealing: Sealing): string[] {
  const withAldis = `To restore, scan the pages at ${DENSITIES[isText ? 'standard' : 'dense'].scanDpi} dpi or more into a folder named scans and run: aldis receive scans --out restored`;
  if (!isText)
    return [
      `${withAldis}.`,
      'Each code is a label and a packet of RaptorQ (RFC 6330) symbols of a signed tar.zst archive, in Aldis format 1.',
    ];
  const key = sealing === 'key' ? ', with the age key in age-key.txt' : '';
  return [`${withAldis}. Without Aldis${key}, run this in sh and compare the signer:`];
}

export async function printParcel(
  { spool, output, title, density, paper, spare }: PrintOptions & { spool: Spool; output: Output },
  { signal, progress, storage }: TaskContext,
): Promise<PrintSummary> {
  const blocks = await openSpool(storage, spool);
  const manifest = manifestOf(blocks);
  const plan = planPaper(blocks, density, spare);
  const { grid, pages, isText } = plan;
  const dealer = new PageDealer(plan);
  const sealing = sealingOf(manifest, blocks);
  const quiet = QUIET_MODULES * grid.moduleDots;
  const pitch = sizeOf(grid.version) * grid.moduleDots + quiet;
  const left = (CONTENT.width - grid.columns * pitch + quiet) >> 1;
  const needed =
    pages === 1
      ? 'This one page is all of it.'
      : plan.spare > 0
        ? `Any ${pages - plan.spare} of the ${pages} pages restore it with Aldis.`
        : `All ${pages} pages are needed.`;
  const sealed = { none: '', passphrase: ', encrypted with a passphrase', key: ', encrypted to a key' }[
    sealing
  ];
  const facts = `Aldis archive of ${isoDate(manifest.time)}: ${plural(manifest.entryCount, 'item')}, ${formatBytes(manifest.joinedSize)}${sealed}. ${needed}`;

  await produceFile(output, async (sink) => {
    const sheets = new PdfSheets(sink, paper, title);
    for (let page = 1; page <= pages; page++) {
      throwIfCancelled(signal);
      progress({ label: 'Drawing pages', done: page - 1, total: pages });
      sheets.addPage(`Page ${page} of ${pages}`, [
        facts,
        `Signed by ${formatFingerprint(fingerprintOf(manifest.signer))}`,
      ]);
      dealer.codesOn(page).forEach((code, cell) => {
        sheets.code(
          code,
          left + (cell % grid.columns) * pitch,
          HEADER_HEIGHT + quiet + Math.floor(cell / grid.columns) * pitch,
          grid.moduleDots,
        );
      });
      let baseline = HEADER_HEIGHT + quiet + grid.rows * pitch;
      for (const line of howToRestore(isText, sealing)) {
        baseline += INSTRUCTION_DOTS;
        sheets.line(line, baseline, { points: 6.5 });
      }
      baseline += 12;
      for (const line of isText ? restoreRecipe(sealing) : []) {
        baseline += RECIPE_LINE_DOTS;
        sheets.line(line, baseline, { points: RECIPE_POINTS, isMono: true });
      }
    }
    await sheets.end();
  });
  return { pages, spare: plan.spare };
}

/** An identity's backup as one code, and as text that can be typed back. */
export function printBackup({
  output,
  paper,
  backup,
  name,
  fingerprint,
}: Record<'backup' | 'name' | 'fingerprint', string> & { output: Output; paper: Paper }): Promise<void> {
  const MODULE_DOTS = 28;
  const bytes = Buffer.from(backup);
  const code = drawBytes(bytes, versionFor(bytes.length, 'Q') as number, 'Q');
  return produceFile(output, (sink) => {
    const sheets = new PdfSheets(sink, paper, BACKUP_TITLE + name);
    sheets.addPage('Private key', [
      `Backup of ${isoDate(Date.now())}, encrypted with a passphrase. Keep the two apart.`,
      `Fingerprint ${formatFingerprint(fingerprint)}`,
    ]);
    sheets.code(code, (CONTENT.width - code.size * MODULE_DOTS) >> 1, HEADER_HEIGHT + 200, MODULE_DOTS);
    const top = HEADER_HEIGHT + 500 + code.size * MODULE_DOTS;
    sheets.line(
      'To restore, scan this page, or type the text below into a file, and run: aldis key import FILE',
      top,
      { points: 9 },
    );
    for (const [i, line] of backup.trim().split('\n').entries())
      sheets.line(line, top + 170 + 110 * i, { points: 10, isMono: true });
    return sheets.end();
  });
}
