import { writeAtomically } from '../disk.ts';
import type { CarrierTrial } from '../doctor/trial.ts';
import { runJob } from '../workers/task-worker.ts';

const SIDE = 300;

export const PICTURE_TRIAL: CarrierTrial = {
  name: 'picture',
  async run(trial) {
    const { spool } = await trial.pack(4000);
    const [cover, output] = [trial.path('cover.png'), trial.output('sample.png')];
    const data = Uint8Array.from({ length: SIDE * SIDE }, (_, i) => 50 + (i % SIDE) / 2);
    writeAtomically(cover, await runJob('lumaAsPng', { data, width: SIDE, height: SIDE }, trial));
    const plan = await runJob('planPictures', { spool, covers: [cover] }, trial);
    await runJob('hideParcel', { spool, covers: [cover], plan, output }, trial);
    await trial.receive(output.path);
  },
};
