import type { LumaImage } from '../../../core/qr/image.ts';
import { type Load, layoutFor } from '../../../core/screen/layout.ts';
import { DEFAULT_SPEED } from '../../../core/screen/speeds.ts';
import { SimulatedCamera } from '../../../core/simulation/camera.ts';
import { CAMERA_PROFILES } from '../../../core/simulation/camera-profiles.ts';
import { liveScreen } from '../../../core/simulation/live-screen.ts';
import type { Spool } from '../outbox/spool.ts';
import { openSpool } from '../outbox/spool.ts';

const SCREEN = { width: 1920, height: 1080 };
/** A laptop's webcam, held by hand. */
const CAMERA = { ...CAMERA_PROFILES.laptop, shake: 6 };

let filming: { camera: SimulatedCamera; frame: number } | undefined;

export function startFilming({ spool, load }: { spool: Spool; load: Load }): void {
  filming = {
    camera: new SimulatedCamera(
      CAMERA,
      liveScreen(openSpool(spool), layoutFor(DEFAULT_SPEED, SCREEN, load), SCREEN),
    ),
    frame: 0,
  };
}

export function nextCameraFrame(): LumaImage {
  if (!filming) throw new Error('startFilming must come first');
  return filming.camera.capture(filming.frame++);
}
