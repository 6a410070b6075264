import { InvalidArgumentError } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import {
  expectedSeconds,
  hasEnoughFrames,
  layoutFor,
  type ScreenSize,
  secondsToRecord,
  symbolsPerFrame,
} from '../../../../core/screen/layout.ts';
import { DEFAULT_SPEED, MAX_SPEED, type SpeedName } from '../../../../core/screen/speeds.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import { formatDuration, plural } from '../../../../core/text.ts';
import { recordingTasks } from '../../../main/carriers/screen/tasks.ts';
import { isRealFolder } from '../../../main/system/disk/files.ts';
import { positiveNumber, screenSize } from '../../option-values.ts';
import { program } from '../../program.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';
import { type ShowResult, showInTerminal } from './terminal-show.ts';

const DEFAULT_SIZE: ScreenSize = { width: 1920, height: 1080 };

interface ShowOptions extends SenderOptions {
  speed: SpeedName;
  out?: string;
  size?: ScreenSize;
  seconds?: number;
}

async function record(
  run: CommandContext,
  { spool, summary }: SpooledParcel,
  out: string,
  options: ShowOptions,
): Promise<ShowResult> {
  const size = options.size ?? DEFAULT_SIZE;
  const isVideo = /\.mp4$/i.test(out) && !isRealFolder(out);
  if (isVideo && (size.width % 2 !== 0 || size.height % 2 !== 0))
    throw new AldisError('usage', 'A video’s width and height must be even.');
  const layout = layoutFor(options.speed, size, summary);
  const expected = expectedSeconds(layout, summary);
  const seconds = options.seconds ?? (layout.isStill && !isVideo ? 0 : secondsToRecord(layout, summary));
  const count = Math.max(1, Math.ceil(seconds * layout.fps));
  const write = isVideo ? recordingTasks.writeVideo : recordingTasks.writeFrames;
  await run.runTask(write, { spool, layout, size, count, output: run.output(out, summary.needsPrivacy) });
  const enough = hasEnoughFrames(count, layout, summary);
  Object.assign(run.result, { frames: count, enough });
  run.terminal.print(
    isVideo
      ? `Wrote ${plural(count, 'frame')}, ${Number((count / layout.fps).toFixed(2))} s of video, to ${out}. Play it in full screen, unscaled.`
      : `Wrote ${plural(count, 'frame')} to ${out}, to be played at ${Number(layout.fps.toFixed(2))} a second.`,
  );
  if (!enough)
    run.terminal.note(
      `That is too short to receive from: a camera needs about ${plural(Math.ceil(expected * layout.fps), 'frame')}, and playing it again adds little. Leave out --seconds.`,
    );
  else if (!layout.isStill)
    run.terminal.print(`A camera needs about ${formatDuration(expected)} of such frames.`);
  return { ...layout, symbolsShown: count * symbolsPerFrame(layout) };
}

function speedName(text: string): SpeedName {
  if (text === 'film') return text;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_SPEED) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MAX_SPEED}, or film.`);
}

const command = senderCommand(
  program,
  'show',
  'send as animated QR codes, in the terminal, as PNG frames or as a video',
)
  .alias('send')
  .option(
    '--speed <n>',
    `1 (any camera) to 5 (1080p), 6 (60 fps), 7 (4K), 8 (capture card), or film (a phone’s recording)`,
    speedName,
    DEFAULT_SPEED,
  )
  .option('--out <dir>', 'write PNG frames here, or a video if it ends in .mp4, instead of animating')
  .option('--size <WxH>', 'the size of those frames (default: 1920x1080)', screenSize)
  .option('--seconds <s>', 'how long to send', positiveNumber);
defineAction(
  command,
  'aldis show report.pdf keys/\naldis show report.pdf --speed 4 --out report.mp4',
  (run, paths: string[], options: ShowOptions) => {
    if (options.size && !options.out) throw new AldisError('usage', '--size goes with --out.');
    return withParcel(run, paths, options, async (parcel) => {
      const { fps, speed, version, columns, rows, modulePixels, isStill, symbolsShown } = options.out
        ? await record(run, parcel, options.out, options)
        : await showInTerminal(run, parcel, options.speed, options.seconds);
      await run.station.outbox.recordSent(
        parcel,
        'screen',
        symbolsShown < parcel.summary.symbols || undefined,
      );
      Object.assign(run.result, { fps, speed, version, columns, rows, modulePixels, still: isStill });
    });
  },
);
