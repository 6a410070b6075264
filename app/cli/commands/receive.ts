import type { Command } from 'commander';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { describeCoverage } from '../../../core/paper/coverage.ts';
import { plural, quote } from '../../../core/text.ts';
import { Ingest } from '../../main/inbox/ingest.ts';
import { type ReadOptions, readInputs } from '../../main/inputs/read-inputs.ts';
import { saveForeign } from '../../main/interop/foreign-delivery.ts';
import { ForeignPile } from '../../main/interop/foreign-pile.ts';
import { runJob } from '../../main/workers/task-worker.ts';
import { announceFinding, BLS_KEY_OPTION, UNVERIFIED_OPTION } from '../foreign.ts';
import { policyFor, Receiver, type ReceiverOptions, withReceiverOptions } from '../receiving.ts';
import { define, type Run } from '../run.ts';
import { describeProgress, describeShare } from '../terminal.ts';

interface Options extends ReceiverOptions {
  blsKey?: Uint8Array;
  unverified?: boolean;
}

/** Says what other tools' formats were found, saves the best of them, and returns whether there were any. */
async function saveForeignIn(run: Run, pile: ForeignPile, options: Options): Promise<boolean> {
  const findings =
    pile.size > 0
      ? await runJob(
          'recogniseForeign',
          { codes: pile.codes, files: pile.files, blsKey: options.blsKey },
          run.job,
        )
      : [];
  const best =
    findings.find(({ data, verdict }) => data && verdict === 'verified') ??
    findings.find(({ data }) => data) ??
    findings[0];
  if (!best) return false;
  if (findings.length > 1)
    run.terminal.note(`Passed over ${plural(findings.length - 1, 'other item')} in other tools’ formats.`);
  announceFinding(run, best);
  const path = saveForeign(run.station, best, {
    policy: policyFor(run, options),
    acceptsUnverified: options.unverified === true,
    to: { folder: options.out },
  });
  run.result.saved = [path];
  run.terminal.say(`Saved ${path}${best.verdict === 'verified' ? '' : ', NOT VERIFIED'}`);
  return true;
}

async function receive(run: Run, inputs: string[], options: Options): Promise<void> {
  const { terminal, station } = run;
  const { inbox } = station;
  const receiver = new Receiver(run, options);
  const ingest = new Ingest(inbox);
  const pile = new ForeignPile();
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
      pile.add(found);
      printouts = inbox.coverage.report();
      Object.assign(run.result, ingest.tally, { printouts });
      isSaved = await receiver.saveAnyOf(receiver.seen());
      if (!isSaved) continue;
      const unread = inputs.slice(inputs.indexOf(found.path) + 1 || inputs.length);
      if (unread.length > 0)
        terminal.note(
          `Stopped at the first parcel saved, leaving ${plural(unread.length, 'input')} unread, from ${quote(unread[0])}.`,
        );
      break;
    }
    await inbox.collector.settle();
    isSaved = (await receiver.saveAnyOf(receiver.seen())) || isSaved;
  } catch (error) {
    if (!hasCode(error, 'cancelled')) throw error;
    throw new AldisError('incomplete', 'Stopped. The progress is kept.');
  }
  if (ingest.tally.packets === 0 && (await saveForeignIn(run, pile, options))) return;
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
  const left = receiver.seen().length;
  if (left > 0)
    terminal.note(
      `${plural(left, 'other transfer')} seen here stayed in the inbox; “aldis inbox list” shows them.`,
    );
}

export function addReceive(program: Command): void {
  const command = program
    .command('receive')
    .description('read a parcel from images, PDFs, videos or .aldis files, verify it, and save it')
    .argument('<input...>', 'files, or folders of them, in any order')
    .requiredOption('--out <dir>', 'where to save')
    .option(...BLS_KEY_OPTION)
    .option(...UNVERIFIED_OPTION);
  define(
    withReceiverOptions(command),
    'aldis receive film.mp4 --out received\naldis receive scans/ --from Vault --out received',
    receive,
  );
}
