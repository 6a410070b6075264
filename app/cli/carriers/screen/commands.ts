import { AldisError } from '../../../../core/errors.ts';
import { expectedSeconds, type Layout, layoutFor, type ScreenSize } from '../../../../core/screen/layout.ts';
import { DEFAULT_SPEED, MAX_SPEED } from '../../../../core/screen/speeds.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import { formatDuration, plural } from '../../../../core/text.ts';
import { recordingTasks } from '../../../main/carriers/screen/tasks.ts';
import { positiveNumber, screenSize, wholeNumber } from '../../option-values.ts';
import { program } from '../../program.ts';
import { define, type Run } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';
import { showInTerminal } from './terminal-show.ts';

const DEFAULT_SIZE: ScreenSize = { width: 1920, height: 1080 };
/** Without --seconds, a recording is this much longer than a good camera needs, and a second more. */
const DEFAULT_MARGIN = 1.5;

interface ShowOptions extends SenderOptions {
  speed: number;
  out?: string;
  size?: ScreenSize;
  seconds?: number;
}

async function record(
  run: Run,
  { spool, summary }: SpooledParcel,
  folder: string,
  options: ShowOptions,
): Promise<Layout> {
  const size = options.size ?? DEFAULT_SIZE;
  const layout = layoutFor(options.speed, size, summary);
  const needed = expectedSeconds(layout, summary);
  const seconds = options.seconds ?? (layout.isStill ? 0 : DEFAULT_MARGIN * needed + 1);
  const count = Math.max(1, Math.ceil(seconds * layout.fps));
  await run.station.run(
    recordingTasks.writeFrames,
    { spool, layout, size, count, output: run.output(folder, summary.needsPrivacy) },
    run.job,
  );
  run.result.frames = count;
  run.terminal.say(`Wrote ${plural(count, 'frame')} to ${folder}, to be played at ${layout.fps} a second.`);
  if (!layout.isStill) run.terminal.say(`A camera needs about ${formatDuration(needed)} of such frames.`);
  return layout;
}

function addCommands(): void {
  const command = senderCommand(
    program,
    'show',
    'send as animated QR codes, in the terminal or as PNG frames',
  )
    .alias('send')
    .option(
      '--speed <n>',
      `1 (any camera) to ${MAX_SPEED} (a sharp 1080p camera)`,
      wholeNumber(1, MAX_SPEED),
      DEFAULT_SPEED,
    )
    .option('--out <dir>', 'write PNG frames here instead of animating')
    .option('--size <WxH>', 'the size of those frames (default: 1920x1080)', screenSize)
    .option('--seconds <s>', 'how long to send', positiveNumber);
  define(
    command,
    'aldis show report.pdf keys/\naldis show report.pdf --speed 4 --out frames --seconds 10',
    (run, paths: string[], options: ShowOptions) => {
      if (options.size && !options.out) throw new AldisError('usage', '--size goes with --out.');
      return withParcel(run, paths, options, async (parcel) => {
        const { fps, speed, version, columns, rows, modulePixels, isStill } = options.out
          ? await record(run, parcel, options.out, options)
          : await showInTerminal(run, parcel, options.speed, options.seconds);
        await run.station.outbox.recordSent(parcel, 'screen');
        Object.assign(run.result, { fps, speed, version, columns, rows, modulePixels, still: isStill });
      });
    },
  );
}

addCommands();
