import { concat, utf8 } from '../../../../core/bytes.ts';
import { FrameSource } from '../../../../core/screen/frames.ts';
import { expectedSeconds, type Layout, layoutFor } from '../../../../core/screen/layout.ts';
import { DEFAULT_SPEED } from '../../../../core/screen/speeds.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import { writeAtomically } from '../../system/disk/files.ts';
import type { CarrierTrial, Trial } from '../trial.ts';
import { hasFfmpeg } from './ffmpeg.ts';
import { recordingTasks } from './tasks.ts';

const SIZE = { width: 1280, height: 720 };
const EXTRA_FRAMES = 4;
const NO_FFMPEG =
  'ffmpeg is not on the PATH. The command needs it to read video. The app needs it only for videos that it cannot play.';

async function prepare(trial: Trial): Promise<{ spool: Spool; layout: Layout; count: number }> {
  const { spool, summary } = await trial.pack(4000);
  const layout = layoutFor(DEFAULT_SPEED, SIZE, summary);
  return { spool, layout, count: Math.ceil(expectedSeconds(layout, summary) * layout.fps) + EXTRA_FRAMES };
}

const SCREEN_TRIAL: CarrierTrial = {
  name: 'screen',
  async run(trial) {
    const output = trial.output('frames');
    await trial.run(recordingTasks.writeFrames, { ...(await prepare(trial)), size: SIZE, output });
    await trial.receive(output.path);
  },
};

/** The video is raw YUV4MPEG, which takes no encoder to write. */
const VIDEO_TRIAL: CarrierTrial = {
  name: 'video',
  missingTool: async () => ((await hasFfmpeg()) ? null : NO_FFMPEG),
  async run(trial) {
    const { spool, layout, count } = await prepare(trial);
    const source = new FrameSource(await openSpool(trial.sender.storage, spool));
    const frames = Array.from({ length: count }, () => [
      utf8('FRAME\n'),
      source.nextImage(layout, SIZE).data,
    ]);
    const header = utf8(`YUV4MPEG2 W${SIZE.width} H${SIZE.height} F${layout.fps}:1 Ip A1:1 Cmono\n`);
    writeAtomically(trial.path('film.y4m'), concat([header, ...frames.flat()]), false);
    await trial.receive(trial.path('film.y4m'));
  },
};

export const SCREEN_TRIALS = [SCREEN_TRIAL, VIDEO_TRIAL];
