import { AldisError } from '../../../../core/errors.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { layoutFor, type ParcelSize } from '../../../../core/screen/layout.ts';
import { SimulatedCamera } from '../../../../core/screen/simulation/camera.ts';
import { liveScreen } from '../../../../core/screen/simulation/live-screen.ts';
import { LAPTOP_WEBCAM } from '../../../../core/screen/simulation/settings.ts';
import { DEFAULT_SPEED } from '../../../../core/screen/speeds.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';

const SCREEN = { width: 1920, height: 1080 };
/** A laptop's webcam, held by hand. */
const CAMERA = { ...LAPTOP_WEBCAM, shake: 6 };

let filming: { camera: SimulatedCamera; frame: number } | undefined;

export async function startFilming(
  { spool, load }: { spool: Spool; load: ParcelSize },
  { storage }: TaskContext,
): Promise<void> {
  const screen = liveScreen(await openSpool(storage, spool), layoutFor(DEFAULT_SPEED, SCREEN, load), SCREEN);
  filming = { camera: new SimulatedCamera(CAMERA, screen), frame: 0 };
}

export function nextCameraFrame(): LumaImage {
  if (!filming) throw new AldisError('usage', 'The self-test is not running.');
  return filming.camera.capture(filming.frame++);
}
