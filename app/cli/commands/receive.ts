import type { Command } from 'commander';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { describeCoverage } from '../../../core/paper/coverage.ts';
import { plural } from '../../../core/text.ts';
import { Ingest } from '../../main/inbox/ingest.ts';
import { type ReadOptions, readInputs } from '../../main/inputs/read-inputs.ts';
import { Receiver, type ReceiverOptions, withReceiverOptions } from '../receiving.ts';
import { define, type Run } from '../run.ts';
import { describeProgress, describeShare } from '../terminal.ts';

async function receive(run: Run, inputs: string[], options: ReceiverOptions): Promise<void> {
  const { terminal, station } = run;
  const { inbox } = station;
  const receiver = new Receiver(run, options);
  const ingest = new Ingest(inbox);
  let printouts = inbox.coverage.report();
  const unreadable: AldisError[] = [];
  const readOptions: ReadOptions = {
    signal: run.job.signal,
    passphrase: receiver.passphrase,
    onNote: (note) => terminal.note(note),
    onFailure: (error) => unreadable.push(error),
    onProgress: (progress) =>
      terminal.status(() => {
        const [status] = receiver.seen().map((transfer) => inbox.statusOf(transfer));
        return (
          describeProgress(progress) +
          (status ? `, received ${describeShare(status.bytesHeld, status.size)}` : '')
        );
      }),
  };

  Object.assign(run.result, ingest.tally);
  let isSaved = false;
  try {
    for await (const found of readInputs(inputs, readOptions)) {
      await ingest.add(found);
      printouts = inbox.coverage.report();
      Object.assign(run.result, ingest.tally, { printouts });
      isSaved = await receiver.saveAnyOf(receiver.seen());
      if (isSaved) break;
    }
    await inbox.collector.settle();
    isSaved ||= await receiver.saveAnyOf(receiver.seen());
  } catch (error) {
    if (!hasCode(error, 'cancelled')) throw error;
    throw new AldisError('incomplete', 'Stopped. The progress is kept.');
  }
  const { damaged, 'failed-blocks': failedBlocks } = inbox.counts;
  if (damaged > 0) terminal.note(`Dropped ${plural(damaged, 'damaged packet')}.`);
  if (failedBlocks > 0)
    terminal.note(`${plural(failedBlocks, 'block')} failed a hash check, and had to be collected again.`);
  const failure = isSaved
    ? null
    : receiver.shortfall(
        receiver.seen(),
        unreadable[0] ?? ingest.whyNothing(receiver.passphrase !== undefined),
      );
  for (const line of printouts.flatMap(describeCoverage)) terminal.tell(line);
  for (const advice of ingest.advice) if (advice !== failure?.message) terminal.note(advice);
  for (const error of unreadable) if (error !== failure) terminal.note(error.message);
  if (failure) throw failure;
}

export function addReceive(program: Command): void {
  const command = program
    .command('receive')
    .description('read a parcel from images, PDFs, videos or .aldis files, verify it, and save it')
    .argument('<input...>', 'files, or folders of them, in any order')
    .requiredOption('--out <dir>', 'where to save');
  define(
    withReceiverOptions(command),
    'aldis receive film.mp4 --out received\naldis receive scans/ --from Vault --out received',
    receive,
  );
}
