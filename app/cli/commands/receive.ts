import { sep } from 'node:path';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { reworded } from '../../../core/input-errors.ts';
import { CoverageTracker, describeCoverage, type PrintoutCoverage } from '../../../core/paper/coverage.ts';
import { plural } from '../../../core/text.ts';
import { ForeignInputs } from '../../main/carriers/foreign/foreign-inputs.ts';
import { foreignTasks } from '../../main/carriers/foreign/tasks.ts';
import { readInputs } from '../../main/desktop-service/read-inputs.ts';
import { remove } from '../../main/system/disk/files.ts';
import { InboxFeeder } from '../../service/reading/inbox-feeder.ts';
import type { ReadOptions } from '../../service/reading/input-part.ts';
import type { ListedFile } from '../../service/reading/read-files.ts';
import {
  BLS_KEY_OPTION,
  printFinding,
  saveFinding,
  UNVERIFIED_OPTION,
} from '../carriers/foreign/findings.ts';
import { CAMERA_OPTIONS, type CameraOptions, readCamera } from '../carriers/screen/camera.ts';
import { keyInputError } from '../key-input-error.ts';
import { ParcelOutcomes } from '../parcel-outcomes.ts';
import { program } from '../program.ts';
import { Receiver, type ReceiverOptions, withReceiverOptions } from '../receiving.ts';
import { type CommandContext, defineAction } from '../run.ts';
import { standardInputToRead } from '../standard-input.ts';
import { describeFractionHeld, describeProgress } from '../terminal.ts';

/** The input is read again if the inbox loses data that came from it. This limits the number of readings. */
const MAX_READINGS = 3;

interface Options extends ReceiverOptions, CameraOptions {
  blsKey?: Uint8Array;
  unverified?: boolean;
  wholeFilms?: boolean;
}

interface ReadResult {
  feeder: InboxFeeder;

  foreign: ForeignInputs;
  unreadable: AldisError[];
}

async function read(
  run: CommandContext,
  inputs: (string | ListedFile)[],
  receiver: Receiver,
  options: Options,
): Promise<ReadResult> {
  const { terminal, station } = run;
  const result: ReadResult = {
    feeder: new InboxFeeder(station),
    foreign: new ForeignInputs(),
    unreadable: [],
  };
  const coverage = new CoverageTracker();
  const { arrivals, tally } = result.feeder;
  const readOptions: ReadOptions = {
    signal: run.job.signal,
    passphrase: receiver.passphrase,
    canSkipRest: async (film) =>
      !options.wholeFilms && arrivals.hasAllWantedFrom(film, (transfer) => receiver.accepts(transfer)),
    onNote: terminal.note,
    onFailure: (error) => result.unreadable.push(error),
    onProgress: (progress) =>
      terminal.status(() => {
        const latest = [...arrivals.announcedTransfers().keys()].at(-1);
        const status = latest?.progress;
        return (
          describeProgress(progress) +
          (status ? `, received ${describeFractionHeld(status.bytesHeld, status.size)}` : '')
        );
      }),
  };
  try {
    const source = options.camera
      ? readCamera(run, options, readOptions)
      : readInputs(station.tasks, inputs, readOptions);
    for await (const part of source) {
      for (const { bytes } of part.reading?.codes ?? []) coverage.add(bytes);
      await result.feeder.add(part);
      result.foreign.add(part);
      if (part.kind === 'packets')
        for (const transfer of arrivals.announcedTransfers().keys()) receiver.unpackEarly(transfer);
    }
    await result.feeder.finish();
  } finally {
    Object.assign(run.result, tally, { printouts: coverage.report() });
  }
  return result;
}

/** Saves the best finding in another tool's format, unless Aldis packets were read too. Returns whether it saved one. */
async function saveBestForeign(
  run: CommandContext,
  { feeder, foreign }: ReadResult,
  options: Options,
): Promise<boolean> {
  if (foreign.size === 0) return false;
  const findings = await run.runTask(foreignTasks.recogniseForeign, {
    codes: foreign.codes,
    files: foreign.files,
    blsKey: options.blsKey,
  });
  const best =
    feeder.tally.packets > 0
      ? undefined
      : (findings.find(({ data, verdict }) => data && verdict === 'verified') ??
        findings.find(({ data }) => data) ??
        findings[0]);
  const others = findings.filter((finding) => finding !== best).map(({ format }) => format);
  if (others.length > 0)
    run.terminal.note(
      `Passed over ${plural(others.length, 'other item')} in other tools’ formats (${[...new Set(others)].join(', ')}). Give each by itself.`,
    );
  if (!best) return false;
  await printFinding(run, best);
  await saveFinding(
    run,
    best,
    options,
    options.out === '-' ? { file: run.output('-') } : { folder: options.out },
  );
  return true;
}

async function receiveFrom(
  run: CommandContext,
  inputs: (string | ListedFile)[],
  options: Options,
): Promise<void> {
  const { terminal } = run;
  const { inbox } = run.station;
  const receiver = await Receiver.open(run, options);
  const outcomes = new ParcelOutcomes(run, receiver);
  const readings = !options.camera && inputs.every((input) => typeof input === 'string') ? MAX_READINGS : 1;
  let result: ReadResult;
  for (let reading = 1; ; reading++) {
    const { losses } = inbox;
    result = await read(run, inputs, receiver, options);
    await outcomes.saveFrom(result.feeder.arrivals);

    await inbox.refresh();
    if (reading === readings || inbox.losses === losses || !outcomes.lacksData) break;
  }

  const { feeder, unreadable } = result;
  const isForeign = await saveBestForeign(run, result, options);
  const { damaged, 'failed-blocks': failedBlocks } = inbox.counts;
  if (damaged > 0 && !isForeign) terminal.note(`Dropped ${plural(damaged, 'damaged packet')}.`);
  if (failedBlocks > 0)
    terminal.note(`${plural(failedBlocks, 'block')} failed a hash check, and had to be collected again.`);
  for (const line of (run.result.printouts as PrintoutCoverage[]).flatMap(describeCoverage))
    terminal.log(line);
  const keyError = keyInputError(feeder.foundKeys);
  const failure = isForeign
    ? null
    : await outcomes.reportUnsaved(
        unreadable[0] ?? keyError ?? feeder.whyNothing(receiver.passphrase !== undefined),
      );
  for (const advice of feeder.advice) if (advice !== failure?.message) terminal.note(advice);
  for (const error of [...unreadable, keyError ?? []].flat())
    if (error !== failure) terminal.note(error.message);
  if (failure) throw failure;
}

async function receive(run: CommandContext, paths: string[], options: Options): Promise<void> {
  if (options.camera && paths.length > 0) throw new AldisError('usage', 'Give files or --camera, not both.');
  if (!options.camera && paths.length === 0)
    throw new AldisError('usage', 'Name what to read, or give --camera.');
  if (options.camera && options.wholeFilms) throw new AldisError('usage', '--whole-films goes with files.');
  if (!options.camera && (options.cameraSize || options.cameraFps))
    throw new AldisError('usage', '--camera-size and --camera-fps go with --camera.');
  const scratch = run.station.scratchFolder();
  run.terminal.hideScratchPaths = (line) => line.replaceAll(scratch + sep, '');
  try {
    const piped = paths.includes('-') ? [await standardInputToRead(scratch, run.job.signal)] : [];
    await receiveFrom(run, [...piped, ...paths.filter((path) => path !== '-')], options);
  } catch (error) {
    if (hasCode(error, 'cancelled')) throw new AldisError('incomplete', 'Stopped. The progress is kept.');
    throw reworded(error, run.terminal.hideScratchPaths);
  } finally {
    remove(scratch);
  }
}

const command = program
  .command('receive')
  .description('read parcels from images, PDFs, videos, .aldis files or a camera, verify them, and save them')
  .argument('[input...]', 'files, or folders of them, in any order; - is standard input')
  .requiredOption('--out <dir>', 'where to save; - writes one file or message to standard output')
  .option('--whole-films', 'read each video to its end, in case another parcel follows the first')
  .option(...BLS_KEY_OPTION)
  .option(...UNVERIFIED_OPTION);
for (const option of CAMERA_OPTIONS) command.addOption(option);
defineAction(
  withReceiverOptions(command),
  'aldis receive film.mp4 --out received\naldis receive scans/ --from Vault --out received\naldis receive --camera --out received',
  receive,
);
