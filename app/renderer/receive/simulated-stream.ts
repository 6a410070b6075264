import { alertOf } from '../app-store.ts';
import { call } from '../client.ts';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import { LumaCanvas } from '../luma-canvas.ts';
import { useReceive } from './receive-store.ts';

/** A camera that does not exist, filming a screen that is sending a sample. It runs until its track is stopped. */
export async function openSimulatedCamera(): Promise<MediaStream> {
  useReceive.setState({ sampleId: await withUnlockedKey(() => call('selfTest.start', {})) });
  const picture = new LumaCanvas();
  const stream = picture.paint(await call('selfTest.frame', {})).captureStream();
  const film = async (): Promise<void> => {
    while (stream.active) picture.paint(await call('selfTest.frame', {}));
    await call('selfTest.stop', {});
  };
  film().catch(alertOf);
  return stream;
}
