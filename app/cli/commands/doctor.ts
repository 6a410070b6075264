import { AldisError } from '../../../core/errors.ts';
import { describeCheck, describeOutcome } from '../../contract/diagnosis-text.ts';
import { diagnose } from '../../main/desk/doctor.ts';
import { program } from '../program.ts';
import { define, type Run } from '../run.ts';

async function doctor({ terminal, job, result }: Run): Promise<void> {
  const diagnosis = await diagnose(job, (check) => terminal.say(describeCheck(check)));
  const { runtime, checks, missing } = diagnosis;
  Object.assign(result, diagnosis);
  for (const lack of missing) terminal.say(`Missing: ${lack}`);
  terminal.say(runtime);
  if (checks.some(({ ok }) => !ok)) throw new AldisError('io', describeOutcome(checks));
  terminal.say(describeOutcome(checks));
}

const command = program
  .command('doctor')
  .description('send a sample through every carrier, to check this installation');
define(command, 'aldis doctor --json', doctor);
