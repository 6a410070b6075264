import { AldisError } from '../../../../core/errors.ts';
import { describeMargin } from '../../../../core/paper/check.ts';
import { describeCoverage } from '../../../../core/paper/coverage.ts';
import { distinctCodesIn } from '../../../main/carriers/paper/check-scans.ts';
import { paperTasks } from '../../../main/carriers/paper/tasks.ts';
import { readInputs } from '../../../main/desktop-service/read-inputs.ts';
import type { ReadOptions } from '../../../service/reading/input-part.ts';
import { program } from '../../program.ts';
import { describeSender } from '../../receiving.ts';
import { type CommandContext, defineAction } from '../../run.ts';

async function check({ terminal, job, result, station }: CommandContext, inputs: string[]): Promise<void> {
  const onNote = (note: string): void => terminal.note(note);
  const options: ReadOptions = { ...job, onNote, onFailure: (error) => onNote(error.message) };
  const codes = await distinctCodesIn(readInputs(station.tasks, inputs, options), options);
  const report = await station.run(paperTasks.checkPrintout, codes, options);
  Object.assign(result, report);
  for (const line of describeCoverage(report.coverage)) terminal.print(line);
  if (!report.restores || !report.fingerprint) throw new AldisError('incomplete', describeMargin(report));
  terminal.print(describeMargin(report));
  terminal.print(`Signed by ${describeSender(await station.keyring.senderOf(report.fingerprint))}.`);
}

const command = program
  .command('check')
  .description('check that scans of a printout restore, and by what margin; nothing is saved')
  .argument('<input...>', 'scans, photos, PDFs, or folders of them');
defineAction(command, 'aldis check scans/', check);
