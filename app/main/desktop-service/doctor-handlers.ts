import { drawText } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';
import { doctorRequests } from '../../contract/doctor.ts';
import { defineHandlers, type HandlerGroup } from '../../service/scope.ts';
import { imageTasks } from '../images/tasks.ts';
import { diagnose } from './doctor.ts';
export const doctorHandlers: HandlerGroup = defineHandlers(doctorRequests, ({ station }) => ({
  'doctor.run': (_, job) => diagnose(job),
  'doctor.picture': (_, job) => station.run(imageTasks.lumaAsPng, withQuietZone(drawText('ALDIS', 'L')), job),
}));
