import { toFailure } from '../../../core/failures.ts';
import { alertOf } from '../app-store.ts';
import { call } from '../client.ts';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import { LumaCanvas } from '../luma-canvas.ts';
import { useReceive } from './receive-store.ts';
import { endSelfTest } from './use-self-test.ts';

/** A camera that does not exist, filming a screen that is sending a sample. It runs until its track is stopped. */
export async function openSimulatedCamera(): Promise<MediaStream> {
  const sampleId = await withUnlockedKey(() => call('selfTest.start', {}));
  useReceive.setState({ sampleId });
  const picture = new LumaCanvas();
  const stream = picture.paint(await call('selfTest.frame', {})).captureStream();
  const film = async (): Promise<void> => {
    while (stream.active) picture.paint(await call('selfTest.frame', {}));
  };
  // A later self-test has cleared this one away itself.
  const isLatest = (): boolean => useReceive.getState().sampleId === sampleId;
  film()
    .catch((error) => isLatest() && endSelfTest(toFailure(error)))
    .then(() => (isLatest() ? call('selfTest.stop', {}) : undefined))
    .catch(alertOf);
  return stream;
}
