import { paintLuma } from '../../workers/paint-luma.ts';
import { alertOf } from '../app-store.ts';
import { call } from '../client.ts';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import { useReceive } from './receive-store.ts';

/** A camera that does not exist, filming a screen that is sending a sample. It runs until its track is stopped. */
export async function openSimulatedCamera(): Promise<MediaStream> {
  useReceive.setState({ sampleId: await withUnlockedKey(() => call('selfTest.start', {})) });
  const canvas = document.createElement('canvas');
  paintLuma(canvas, await call('selfTest.frame', {}));
  const stream = canvas.captureStream();
  const film = async (): Promise<void> => {
    while (stream.active) paintLuma(canvas, await call('selfTest.frame', {}));
    await call('selfTest.stop', {});
  };
  film().catch(alertOf);
  return stream;
}
