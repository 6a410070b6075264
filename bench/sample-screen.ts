import { randomBytes } from 'node:crypto';
import { createIdentity } from '../core/identity/identity.ts';
import type { SendableBlock } from '../core/parcel/block.ts';
import { entryFromBytes } from '../core/parcel/entry.ts';
import { packParcel } from '../core/parcel/pack.ts';
import { symbolCount } from '../core/parcel/packet.ts';
import { type Layout, layoutFor } from '../core/screen/layout.ts';
import type { SimulatedScreen } from '../core/screen/simulation/camera.ts';
import { liveScreen } from '../core/screen/simulation/live-screen.ts';
import type { SpeedName } from '../core/screen/speeds.ts';
import { seededRandom } from './seeded-random.ts';

export const SCREEN = { width: 1920, height: 1080 };

interface SampleScreen {
  blocks: SendableBlock[];
  layoutAt(speed: SpeedName): Layout;
  showing(speed: SpeedName): SimulatedScreen;
}

/** A parcel of noise on a 1080p screen. */
export async function sampleScreen(bytes: number): Promise<SampleScreen> {
  const blocks = await packParcel([entryFromBytes('data', randomBytes(bytes))], {
    identity: createIdentity(),
  });
  const layoutAt = (speed: SpeedName): Layout =>
    layoutFor(speed, SCREEN, { symbols: symbolCount(bytes), isTiny: false });
  return {
    blocks,
    layoutAt,
    showing: (speed) => liveScreen(blocks, layoutAt(speed), SCREEN, seededRandom(1)),
  };
}
