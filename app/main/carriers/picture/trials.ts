import { imageTasks } from '../../images/tasks.ts';
import { writeAtomically } from '../../system/disk/files.ts';
import type { CarrierTrial } from '../trial.ts';
import { pictureTasks } from './tasks.ts';

const SIDE = 300;

export const PICTURE_TRIALS: CarrierTrial[] = [
  {
    name: 'picture',
    async run(trial) {
      const { spool } = await trial.pack(4000);
      const [cover, output] = [trial.path('cover.png'), trial.output('sample.png')];
      const data = Uint8Array.from({ length: SIDE * SIDE }, (_, i) => 50 + (i % SIDE) / 2);
      writeAtomically(cover, await trial.run(imageTasks.lumaAsPng, { data, width: SIDE, height: SIDE }));
      const plan = await trial.run(pictureTasks.planPictures, { spool, covers: [cover] });
      await trial.run(pictureTasks.hideParcel, { spool, covers: [cover], plan, output });
      await trial.receive(output.path);
    },
  },
];
