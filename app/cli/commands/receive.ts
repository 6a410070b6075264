import { sep } from 'node:path';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { reworded } from '../../../core/input-errors.ts';
import { Coverage, describeCoverage, type PrintoutCoverage } from '../../../core/paper/coverage.ts';
import type { ReadOptions } from '../../../core/station/inbox/found.ts';
import { Ingest } from '../../../core/station/inbox/ingest.ts';
import { plural } from '../../../core/text.ts';
import { ForeignInputs } from '../../main/carriers/foreign/foreign-inputs.ts';
import { foreignTasks } from '../../main/carriers/foreign/tasks.ts';
import { readInputs } from '../../main/desk/read-inputs.ts';
import { remove } from '../../main/system/disk/files.ts';
import type { Listed } from '../../service/reading/read-listed.ts';
import {
  BLS_KEY_OPTION,
  printFinding,
  saveFinding,
  UNVERIFIED_OPTION,
} from '../carriers/foreign/findings.ts';
import { CAMERA_OPTIONS, type CameraOptions, readCamera } from '../carriers/screen/camera.ts';
import { explainKeys } from '../keys-seen.ts';
import { program } from '../program.ts';
import { Receiver, type ReceiverOptions, withReceiverOptions } from '../receiving.ts';
import { Reception } from '../reception.ts';
import { define, type Run } from '../run.ts';
import { standardInputToRead } from '../standard-input.ts';
import { describeProgress, describeShare } from '../terminal.ts';

/** The input is read again if the inbox loses data that came from it. This limits the number of readings. */
const MAX_READINGS = 3;

interface Options extends ReceiverOptions, CameraOptions {
  blsKey?: Uint8Array;
  unverified?: boolean;
  wholeFilms?: boolean;
}

interface ReadResult {
  ingest: Ingest;

  foreign: ForeignInputs;
  unreadable: AldisError[];
}

async function read(
  run: Run,
  inputs: (string | Listed)[],
  receiver: Receiver,
  options: Options,
): Promise<ReadResult> {
  const { terminal, station } = run;
  const { inbox } = station;
  const result: ReadResult = { ingest: new Ingest(inbox), foreign: new ForeignInputs(), unreadable: [] };
  const coverage = new Coverage();
  const { sightings, tally } = result.ingest;
  const readOptions: ReadOptions = {
    signal: run.job.signal,
    passphrase: receiver.passphrase,
    hasHadEnough: async (film) =>
      !options.wholeFilms && sightings.isExhausted(film, (transfer) => receiver.accepts(transfer)),
    onNote: (note) => terminal.note(note),
    onFailure: (error) => result.unreadable.push(error),
    onProgress: (progress) =>
      terminal.status(() => {
        const latest = [...sightings.carried().keys()].at(-1);
        const status = latest?.progress;
        return (
          describeProgress(progress) +
          (status ? `, received ${describeShare(status.bytesHeld, status.size)}` : '')
        );
      }),
  };
  try {
    const source = options.camera
      ? readCamera(run, options, readOptions)
      : readInputs(station.tasks, inputs, readOptions);
    for await (const found of source) {
      for (const { bytes } of found.reading?.codes ?? []) coverage.add(bytes);
      await result.ingest.add(found);
      result.foreign.add(found);
      if (found.kind === 'packets')
        for (const transfer of sightings.carried().keys()) receiver.expect(transfer);
    }
    await result.ingest.finish();
  } finally {
    Object.assign(run.result, tally, { printouts: coverage.report() });
  }
  return result;
}

/** Saves the best finding in another tool's format, unless Aldis packets were read too. Returns whether it saved one. */
async function saveBestForeign(
  run: Run,
  { ingest, foreign }: ReadResult,
  options: Options,
): Promise<boolean> {
  if (foreign.size === 0) return false;
  const findings = await run.station.run(
    foreignTasks.recogniseForeign,
    { codes: foreign.codes, files: foreign.files, blsKey: options.blsKey },
    run.job,
  );
  const best =
    ingest.tally.packets > 0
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

async function receiveFrom(run: Run, inputs: (string | Listed)[], options: Options): Promise<void> {
  const { terminal } = run;
  const { inbox } = run.station;
  const receiver = await Receiver.open(run, options);
  const reception = new Reception(run, receiver);
  const readings = !options.camera && inputs.every((input) => typeof input === 'string') ? MAX_READINGS : 1;
  let result: ReadResult;
  for (let reading = 1; ; reading++) {
    const { losses } = inbox;
    result = await read(run, inputs, receiver, options);
    await reception.saveFrom(result.ingest.sightings);

    await inbox.refresh();
    if (reading === readings || inbox.losses === losses || !reception.lacksData) break;
  }

  const { ingest, unreadable } = result;
  const isForeign = await saveBestForeign(run, result, options);
  const { damaged, 'failed-blocks': failedBlocks } = inbox.counts;
  if (damaged > 0 && !isForeign) terminal.note(`Dropped ${plural(damaged, 'damaged packet')}.`);
  if (failedBlocks > 0)
    terminal.note(`${plural(failedBlocks, 'block')} failed a hash check, and had to be collected again.`);
  for (const line of (run.result.printouts as PrintoutCoverage[]).flatMap(describeCoverage))
    terminal.tell(line);
  const aboutKeys = explainKeys(ingest.keysSeen);
  const failure = isForeign
    ? null
    : await reception.conclude(
        unreadable[0] ?? aboutKeys ?? ingest.whyNothing(receiver.passphrase !== undefined),
      );
  for (const advice of ingest.advice) if (advice !== failure?.message) terminal.note(advice);
  for (const error of [...unreadable, aboutKeys ?? []].flat())
    if (error !== failure) terminal.note(error.message);
  if (failure) throw failure;
}

async function receive(run: Run, paths: string[], options: Options): Promise<void> {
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
define(
  withReceiverOptions(command),
  'aldis receive film.mp4 --out received\naldis receive scans/ --from Vault --out received\naldis receive --camera --out received',
  receive,
);
