import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import { describeMargin } from '../../../../core/paper/check.ts';
import { describeCoverage } from '../../../../core/paper/coverage.ts';
import {
  isValidSplit,
  MAX_SHARES,
  packOptionsForShares,
  type ShareSplit,
} from '../../../../core/paper/shares.ts';
import { DENSITIES, MAX_SPARE_PAGES, PAPERS } from '../../../../core/paper/sheet.ts';
import { defaultTitle } from '../../../../core/paper/title.ts';
import { plural, quote } from '../../../../core/text.ts';
import type { PrintOptions } from '../../../contract/carriers/paper.ts';
import { distinctCodesIn } from '../../../main/carriers/paper/check-scans.ts';
import { preparePrintJob } from '../../../main/carriers/paper/print-job.ts';
import { paperTasks } from '../../../main/carriers/paper/tasks.ts';
import { readInputs } from '../../../main/desktop-service/read-inputs.ts';
import { numberedOutputs, requireReplaceable } from '../../../main/system/output.ts';
import type { ReadOptions } from '../../../service/reading/input-part.ts';
import { wholeNumber } from '../../option-values.ts';
import { program } from '../../program.ts';
import { describeSender } from '../../receiving.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';

type Options = SenderOptions & Omit<PrintOptions, 'title'> & { out: string; title?: string };

function splitIn(text: string): ShareSplit {
  const [, needed, total] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
  if (isValidSplit({ needed, total })) return { needed, total };
  throw new InvalidArgumentError(`It must look like 2/3: at least 2 needed, of at most ${MAX_SHARES} sets.`);
}

function print(run: CommandContext, paths: string[], options: Options): Promise<void> {
  const { station, terminal } = run;
  const { out, density, paper, spare, coverSheet, shares: split } = options;
  if (split && (options.to || options.passphraseFile))
    throw new AldisError('usage', 'Shares have their own encryption. Leave out --to and --passphrase-file.');
  const outputs = numberedOutputs(run.output(out), split?.total ?? 1);
  for (const output of outputs) requireReplaceable(output);
  return withParcel(
    run,
    paths,
    { ...options, ...(split && packOptionsForShares(split)) },
    async (parcel, encryption) => {
      const { spool, summary } = parcel;
      const { recipients, shares } = await preparePrintJob(station, parcel, encryption);
      const isPrivate = summary.needsPrivacy || split !== undefined;
      const sets = outputs.map((output, i) => ({ output: { ...output, isPrivate }, share: shares[i] }));
      const title = options.title ?? defaultTitle(summary);
      const request = { spool, sets, recipients, title, density, paper, spare, coverSheet };
      const printed = await run
        .runTask(paperTasks.printParcel, request)
        .finally(() => split && station.outbox.discard(parcel));
      await station.outbox.recordSent(parcel, 'paper');
      const files = outputs.map(({ path }) => path);
      Object.assign(run.result, printed, {
        pagesNeeded: printed.pages - printed.spare,
        files,
        shares: split ?? null,
      });
      const margin = printed.spare > 0 ? `, of which any ${printed.spare} may be lost` : '';
      for (const file of files)
        terminal.print(
          `Wrote ${coverSheet ? 'a cover sheet and ' : ''}${plural(printed.pages, 'page')} to ${file}${margin}.`,
        );
      if (split)
        terminal.print(
          `Any ${split.needed} of these restore it. Give each to another keeper, and then delete the files.`,
        );
      const next = split && numberedOutputs(run.output(out), split.total + 1)[split.total].path;
      if (next && existsSync(next))
        terminal.note(`${quote(next)} is not of this printing, and does not combine with these.`);
      terminal.print('Print at actual size. Then scan the pages and run “aldis check” on them.');
    },
  );
}

const printCommand = senderCommand(program, 'print', 'send on paper, as a PDF of signed pages')
  .requiredOption('--out <file.pdf>', 'the PDF to write; with --shares, FILE-1.pdf and so on')
  .addOption(
    new Option(
      '--density <density>',
      'standard restores with stock tools too; compact needs Aldis; dense also needs a 600 dpi scan',
    )
      .choices(Object.keys(DENSITIES))
      .default('standard'),
  )
  .addOption(new Option('--paper <paper>', 'the paper size').choices(Object.keys(PAPERS)).default('a4'))
  .option(
    '--spare <pages>',
    'how many pages may be lost (default: about a fifth)',
    wholeNumber(0, MAX_SPARE_PAGES),
  )
  .option('--shares <k/n>', 'print n encrypted sets for n keepers, of which any k restore', splitIn)
  .option('--cover-sheet', 'start with two pages for someone who has never heard of Aldis')
  .option('--title <title>', 'the title on each page (default: the names sent)');
defineAction(
  printCommand,
  'aldis print keys/ --out keys.pdf --spare 2\naldis print seed.txt --shares 2/3 --cover-sheet --out vault.pdf',
  print,
);

async function check({ terminal, job, result, station }: CommandContext, inputs: string[]): Promise<void> {
  const options: ReadOptions = {
    ...job,
    onNote: terminal.note,
    onFailure: (error) => terminal.note(error.message),
  };
  const codes = await distinctCodesIn(readInputs(station.tasks, inputs, options), options);
  const report = await station.run(paperTasks.checkPrintout, codes, options);
  Object.assign(result, report);
  for (const line of describeCoverage(report.coverage)) terminal.print(line);
  if (!report.restores || !report.fingerprint) throw new AldisError('incomplete', describeMargin(report));
  terminal.print(describeMargin(report));
  terminal.print(`Signed by ${describeSender(await station.keyring.senderOf(report.fingerprint))}.`);
}

const checkCommand = program
  .command('check')
  .description('check that scans of a printout restore, and by what margin; nothing is saved')
  .argument('<input...>', 'scans, photos, PDFs, or folders of them');
defineAction(checkCommand, 'aldis check scans/', check);
