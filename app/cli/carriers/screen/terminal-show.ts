import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../core/errors.ts';
import { drawFrame } from '../../../../core/screen/frames.ts';
import { type Layout, layoutInModules, symbolsPerFrame } from '../../../../core/screen/layout.ts';
import type { SpeedName } from '../../../../core/screen/speeds.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import { screenTasks } from '../../../service/carriers/screen/tasks.ts';
import { halfBlockLines } from '../../half-blocks.ts';
import type { CommandContext } from '../../run.ts';

/** Terminals repaint too unevenly for a higher frame rate. */
const MAX_FPS = 10;
const WARNING_MS = 2000;
const ENTER_SCREEN = '\x1b[?1049h\x1b[?25l';
const LEAVE_SCREEN = '\x1b[?25h\x1b[?1049l';
const HOME = '\x1b[H';
const CLEAR = '\x1b[2J';

export interface ShowResult extends Layout {
  symbolsShown: number;
}

/** Animates until Ctrl+C, or for `seconds`. Returns the last layout, and the number of symbols shown. */
export async function showInTerminal(
  run: CommandContext,
  parcel: SpooledParcel,
  speed: SpeedName,
  seconds = Number.POSITIVE_INFINITY,
): Promise<ShowResult> {
  const screen = run.terminal.isJson ? process.stderr : process.stdout;
  if (!screen.isTTY)
    throw new AldisError(
      'usage',
      'There is no terminal to animate in. Give --out DIR to write the frames as images.',
    );
  const fit = (): Layout | null => {
    const layout = layoutInModules(speed, screen.columns, 2 * (screen.rows - 1), parcel.summary);
    return layout && { ...layout, fps: Math.min(layout.fps, MAX_FPS) };
  };
  let layout = fit();
  if (!layout)
    throw new AldisError('usage', 'The terminal is too small for a code. It needs 45 columns and 24 rows.');
  if (!layout.isStill) {
    run.terminal.log(
      'The codes will flicker, which can affect people with photosensitive epilepsy. Ctrl+C stops them.',
    );
    await sleep(WARNING_MS, undefined, { signal: run.job.signal });
  }

  const worker = run.station.tasks.newThread();
  let symbolsShown = 0;
  screen.write(ENTER_SCREEN);
  try {
    await worker.run(screenTasks.startFrames, parcel.spool);
    const end = performance.now() + 1000 * seconds;
    for (let terminalSize = ''; !run.job.signal.aborted && performance.now() < end; ) {
      layout = fit() ?? layout;
      const frameTime = sleep(1000 / layout.fps);
      const [frame] = await worker.run(screenTasks.nextFrames, { layout, count: 1 });
      const previousSize = terminalSize;
      terminalSize = `${screen.columns} ${screen.rows}`;
      const lines = [
        ...halfBlockLines(drawFrame(layout, frame)),
        'Ctrl+C stops. A smaller font sends faster.',
      ];
      screen.write((terminalSize === previousSize ? '' : CLEAR) + HOME + lines.join('\n'));
      symbolsShown += symbolsPerFrame(layout);
      await frameTime;
    }
    return { ...layout, symbolsShown };
  } finally {
    screen.write(LEAVE_SCREEN);
    await worker.close();
  }
}
