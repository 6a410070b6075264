import { recordIfBug, toFailure } from '../../../../core/failures.ts';
import { call } from '../../client.ts';
import { showAlert } from '../../shared/app-store.ts';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';
import { LumaCanvas } from '../../shared/luma-canvas.ts';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { endSelfTest } from './use-self-test.ts';

/** A simulated camera that films a screen sending the self-test's sample. It runs until its track is stopped. */
export async function openSimulatedCamera(): Promise<MediaStream> {
  const sampleId = await withUnlockedKey(() => call('selfTest.start', {}));
  useReceive.setState({ sampleId });
  const picture = new LumaCanvas();
  const stream = picture.paint(await call('selfTest.frame', {})).captureStream();
  const film = async (): Promise<void> => {
    while (stream.active) picture.paint(await call('selfTest.frame', {}));
  };
  // Starting a later self-test removes this test's sample, so only the latest test reports or cleans up.
  const isLatest = (): boolean => useReceive.getState().sampleId === sampleId;
  film()
    .catch((error) => (isLatest() ? endSelfTest(toFailure(error)) : recordIfBug(error)))
    .then(() => (isLatest() ? call('selfTest.stop', {}) : undefined))
    .catch(showAlert);
  return stream;
}
