import { concat, utf8 } from '../../../core/bytes.ts';
import { drawFrame, enlarge, FrameSource } from '../../../core/screen/frames.ts';
import { expectedSeconds, type Layout, layoutFor } from '../../../core/screen/layout.ts';
import { DEFAULT_SPEED } from '../../../core/screen/speeds.ts';
import { writeAtomically } from '../disk.ts';
import type { CarrierTrial, Trial } from '../doctor/trial.ts';
import type { Spool } from '../outbox/spool.ts';
import { openSpool } from '../outbox/spool.ts';
import { runJob } from '../workers/task-worker.ts';

const SIZE = { width: 1280, height: 720 };
const SPARE_FRAMES = 4;

async function prepare(trial: Trial): Promise<{ spool: Spool; layout: Layout; count: number }> {
  const { spool, summary } = await trial.pack(4000);
  const layout = layoutFor(DEFAULT_SPEED, SIZE, summary);
  return { spool, layout, count: Math.ceil(expectedSeconds(layout, summary) * layout.fps) + SPARE_FRAMES };
}

export const SCREEN_TRIAL: CarrierTrial = {
  name: 'screen',
  async run(trial) {
    const output = trial.output('frames');
    await runJob('writeFrames', { ...(await prepare(trial)), size: SIZE, output }, trial);
    await trial.receive(output.path);
  },
};

/** The film is raw YUV4MPEG, which takes no encoder to write. */
export const VIDEO_TRIAL: CarrierTrial = {
  name: 'video',
  async run(trial) {
    const { spool, layout, count } = await prepare(trial);
    const source = new FrameSource(openSpool(spool));
    const frames = Array.from({ length: count }, () => [
      utf8('FRAME\n'),
      enlarge(drawFrame(layout, source.next(layout)), layout.modulePixels, SIZE).data,
    ]);
    const header = utf8(`YUV4MPEG2 W${SIZE.width} H${SIZE.height} F${layout.fps}:1 Ip A1:1 Cmono\n`);
    writeAtomically(trial.path('film.y4m'), concat([header, ...frames.flat()]), false);
    await trial.receive(trial.path('film.y4m'));
  },
};
