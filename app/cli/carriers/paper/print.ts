import { type Command, Option } from 'commander';
import { DENSITIES, MAX_SPARE_PAGES, PAPERS } from '../../../../core/paper/sheet.ts';
import { defaultTitle } from '../../../../core/paper/title.ts';
import { plural } from '../../../../core/text.ts';
import type { PrintOptions } from '../../../contract/carriers/paper.ts';
import { paperTasks } from '../../../main/carriers/paper/tasks.ts';
import { wholeNumber } from '../../option-values.ts';
import { define } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';

type Options = SenderOptions & Omit<PrintOptions, 'title'> & { out: string; title?: string };

export function addPrint(program: Command): void {
  const command = senderCommand(program, 'print', 'send on paper, as a PDF of signed pages')
    .requiredOption('--out <file.pdf>', 'the PDF to write')
    .addOption(
      new Option(
        '--density <density>',
        'standard restores with stock tools too; dense needs Aldis and a 600 dpi scan',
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
    .option('--title <title>', 'the title on each page (default: the names sent)');
  define(command, 'aldis print keys/ --out keys.pdf --spare 2', (run, paths: string[], options: Options) =>
    withParcel(run, paths, options, async (parcel) => {
      const { out, density, paper, spare, title = defaultTitle(parcel.summary) } = options;
      const printed = await run.station.run(
        paperTasks.printParcel,
        {
          spool: parcel.spool,
          output: run.output(out, parcel.summary.needsPrivacy),
          title,
          density,
          paper,
          spare,
        },
        run.job,
      );
      await run.station.outbox.recordSent(parcel, 'paper');
      Object.assign(run.result, printed, { pagesNeeded: printed.pages - printed.spare });
      const margin = printed.spare > 0 ? `, of which any ${printed.spare} may be lost` : '';
      run.terminal.say(`Wrote ${plural(printed.pages, 'page')} to ${out}${margin}.`);
      run.terminal.say('Print at actual size. Then scan the pages and run “aldis check” on them.');
    }),
  );
}
