import { drawText } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';
import { diagnose } from '../doctor/doctor.ts';
import { runJob } from '../workers/task-worker.ts';
import type { Handlers } from './handlers.ts';

export function doctorHandlers(): Handlers<'doctor'> {
  return {
    'doctor.run': (_, job) => diagnose(job),
    'doctor.picture': (_, job) => runJob('lumaAsPng', withQuietZone(drawText('ALDIS', 'L')), job),
  };
}
