import { AldisError } from '../../../core/errors.ts';
import { describeCheck, describeOutcome } from '../../contract/diagnosis-text.ts';
import { diagnose } from '../../main/desktop-service/doctor.ts';
import { program } from '../program.ts';
import { type CommandContext, defineAction } from '../run.ts';

async function doctor({ terminal, job, result }: CommandContext): Promise<void> {
  const diagnosis = await diagnose(job, (check) => terminal.print(describeCheck(check)));
  const { runtime, checks, missing } = diagnosis;
  Object.assign(result, diagnosis);
  for (const description of missing) terminal.print(`Missing: ${description}`);
  terminal.print(runtime);
  if (checks.some(({ ok }) => !ok)) throw new AldisError('io', describeOutcome(checks));
  terminal.print(describeOutcome(checks));
}

const command = program
  .command('doctor')
  .description('send a sample through every carrier, to check this installation');
defineAction(command, 'aldis doctor --json', doctor);
