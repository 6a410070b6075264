import { AldisError } from '../../../core/errors.ts';
import type { JobOptions, TransferStatus } from '../../../core/station/model.ts';
import { formatBytes } from '../../../core/text.ts';
import { show } from '../app-store.ts';
import { call } from '../client.ts';
import { askAndDo } from '../components/Dialog.tsx';
import { choosePaths } from '../components/PathDialog.tsx';
import { lacksLiveCamera, page } from '../page/surroundings.ts';
import { askFor, noteSaved, useReceive } from './receive-store.ts';
import { titleOf } from './titles.ts';

export function discardTransfer(transfer: TransferStatus): Promise<boolean> {
  const { id, isComplete, size } = transfer;
  return askAndDo(
    {
      title: 'Discard this transfer?',
      action: 'Discard',
      isDangerous: true,
      onSubmit: () => call('inbox.discard', { id }),
    },
    <p>
      <bdi>{titleOf(transfer)}</bdi> ({formatBytes(size)}).{' '}
      {isComplete ? 'It has not been saved.' : 'Its progress is deleted.'} To get it back, it has to be sent
      again.
    </p>,
  );
}

export async function salvageTransfer({ id, sender }: TransferStatus, job: JobOptions): Promise<void> {
  const isAgreed = await askAndDo(
    { title: 'Salvage an unfinished transfer?', action: page ? 'Salvage' : 'Choose a folder' },
    <p>
      Only files that have arrived whole, and match what was signed, are saved. The rest are listed. The
      transfer stays in the inbox.
    </p>,
  );
  const [folder] = isAgreed ? await choosePaths('folder', 'Salvage into') : [];
  if (!folder) return;
  const { missing, ...report } = await call('inbox.salvage', { id, folder }, job);
  if (report.entryCount === 0)
    throw new AldisError('incomplete', 'No file has arrived whole yet, so nothing was saved.');
  useReceive.setState({ source: 'camera' });
  show('receive');
  noteSaved({ sender, report, missing });
}

/** Goes back to the way in which it was coming. Only one that came by camera starts the camera. */
export function resumeTransfer({ id, isComplete, route, way, alias, root }: TransferStatus): void {
  if (route === 'network' && !isComplete)
    useReceive.setState({
      source: 'network',
      resumed: { ...way, share: alias || `#${root.slice(0, 16)}` },
    });
  else if (route === 'camera' && !isComplete && !lacksLiveCamera)
    useReceive.setState({ source: 'camera', isCameraOn: true, isSimulated: false });
  else useReceive.setState({ source: 'camera' });
  show('receive');
  askFor(id);
}
