import { writeAtomically } from '../../system/disk/files.ts';
import type { CarrierTrial } from '../trial.ts';
import { paperTasks } from './tasks.ts';

const SCAN_DPI = 200;

export const PAPER_TRIALS: CarrierTrial[] = [
  {
    name: 'paper',
    async run(trial) {
      const { spool } = await trial.pack(4000);
      const output = trial.output('sample.pdf');
      await trial.run(paperTasks.printParcel, {
        spool,
        sets: [{ output }],
        title: 'Sample',
        density: 'standard',
        paper: 'a4',
        spare: 0,
      });
      writeAtomically(
        trial.path('scan.png'),
        await trial.run(paperTasks.pageAsPng, { path: output.path, page: 0, dpi: SCAN_DPI }),
      );
      await trial.receive(trial.path('scan.png'));
    },
  },
];
